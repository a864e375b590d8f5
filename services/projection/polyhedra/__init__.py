"""What the two engines share: systems of integer rows, their linear programs and their shadows."""
