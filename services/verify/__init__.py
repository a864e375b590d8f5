"""Checking results in exact arithmetic. This imports only the model and the formats, never an engine."""
