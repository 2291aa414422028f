"""Drawings and plots. Importing any module here imports matplotlib."""
