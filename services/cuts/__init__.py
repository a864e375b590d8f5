"""Cutting planes that are found in floats and derived in exact arithmetic."""
