"""The banker's problem: splitting lots among accounts at average prices as equal as possible."""
