"""What can be told about a model by looking at it, without searching."""
