"""The search for a certificate. It may guess as it likes, since the checker trusts none of it."""
