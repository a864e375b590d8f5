"""Extended formulations from group relaxations, and the dual scheme that chooses them."""
