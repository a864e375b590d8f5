"""Branch-and-cut on linear programs in floats, in which every node is closed by a proof."""
