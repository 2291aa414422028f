"""Find, decode, validate and write files."""
