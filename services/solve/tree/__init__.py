"""Branch-and-bound in exact arithmetic, and the cuts that strengthen it."""
