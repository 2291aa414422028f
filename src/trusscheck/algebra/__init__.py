"""Numbers with a zero test that can be trusted: rationals, surds and rigorous balls."""
