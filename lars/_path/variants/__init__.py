"""The variants of a path. Each is a small type that a `Procedure` holds."""
