"""A compiled dual simplex method in floats, and the bounds that its dual values prove."""
