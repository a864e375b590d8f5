"""The irreducible solutions of group problems and of linear systems."""
