"""Splitting items into groups with equal means."""
