"""Findings for people and for programs: terminal, tables, figures and one HTML page."""
