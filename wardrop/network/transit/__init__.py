"""Transit lines and their stations."""
