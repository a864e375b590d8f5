"""The engine that describes a projection as a short union of pieces."""
