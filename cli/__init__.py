"""The `sublattice` command."""
