"""The all-integer tableau, and the steps that primal methods take on it."""
