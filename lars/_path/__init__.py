"""The straight path: Python over the compiled step loop, without names."""
