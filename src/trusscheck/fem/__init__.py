"""The second opinion: outside finite-element solvers, behind one small protocol."""
