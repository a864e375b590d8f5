"""Speed and memory, as ratios to a peer in the same run. Run one with `python -m benchmarks.NAME`."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as in a worker; set before anything loads numpy
