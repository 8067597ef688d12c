"""Cross-validation as users meet it."""
