"""Equilibrium, Maxwell-Mohr, mechanisms and induction, with no floats."""
