"""A family file becomes a family, and a family at given counts becomes one truss."""
