"""What the compiled kernels share: how they are compiled and cached, and how they take their arrays."""
