"""Some points of a set in which they abound. Nothing here shows that a set is empty."""
