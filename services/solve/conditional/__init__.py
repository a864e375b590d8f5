"""Solving a model that has special ordered sets, indicators or semicontinuous variables."""
