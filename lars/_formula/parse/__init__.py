"""From a formula's text to its expressions and terms."""
