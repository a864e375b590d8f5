"""One line of progress on standard error, if that is a terminal."""

import shutil
import sys
from collections.abc import Mapping
from typing import Any, Self

from cli.text import printable
from services.formats.for_people import rounded

_CELLS = 20
_NOT_SHOWN = ("elapsed", "seconds_by_method")
_CLEAR = "\r\x1b[K"


def figures(progress: Mapping[str, Any]) -> str:
    shown = {name: value for name, value in progress.items() if value is not None and name not in _NOT_SHOWN}
    return ", ".join(
        f"{name} {rounded(value, 6)}" if isinstance(value, float) else f"{name} {value}"
        for name, value in shown.items()
    )


class ProgressBar:
    """The bar is the share of the search that is done, where the engine knows, and otherwise of the time limit."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self.shown = seconds, sys.stderr.isatty()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self._write("")

    def show(self, elapsed: float, progress: Mapping[str, Any]) -> None:
        filled = round(_CELLS * min(1.0, max(elapsed / self.seconds, progress.get("fraction") or 0)))
        self._write(f"[{'#' * filled:-<{_CELLS}}] {elapsed:5.1f} s  {figures(progress)}")

    def _write(self, line: str) -> None:
        if self.shown:
            print(
                _CLEAR + printable(line)[: shutil.get_terminal_size().columns - 1], end="", file=sys.stderr, flush=True
            )
