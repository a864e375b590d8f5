"""Tying a child process's life to its parent's."""

import ctypes
import os
import signal
import sys

_SET_PARENT_DEATH_SIGNAL = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def die_with(parent: int, by: signal.Signals = signal.SIGKILL) -> None:
    """Have the kernel signal this process when its parent dies. Only Linux can."""
    if _prctl is not None:
        _prctl(_SET_PARENT_DEATH_SIGNAL, int(by))
    if os.getppid() != parent:
        os._exit(1)
