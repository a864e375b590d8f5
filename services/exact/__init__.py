"""Integer linear algebra and the simplex method, in exact arithmetic."""
