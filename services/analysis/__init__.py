"""Questions that are answered by many solves."""
