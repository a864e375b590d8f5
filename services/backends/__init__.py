"""The only code that touches OR-Tools and fpylll."""
