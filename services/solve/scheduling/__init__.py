"""Running several methods on one model, in turns or side by side."""
