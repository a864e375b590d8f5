"""Exact projection of continuous, integer and mixed models. `project` is the entry point."""
