"""Python over the compiled step loop: whole paths and what follows from them, without names."""
