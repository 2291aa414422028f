"""Proofs for every count: a search that nobody need trust, and a small checker."""
