"""Claims, the checks on them, verdicts and repairs."""
