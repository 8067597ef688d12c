"""The variants of a path. Each is a `Penalty`, a `Course` or a kind of `Solution`."""
