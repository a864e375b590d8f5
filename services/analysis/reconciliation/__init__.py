"""Matching totals to the items that add up to them."""
