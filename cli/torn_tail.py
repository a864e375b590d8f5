"""Mending an append-only file whose last write did not reach the disk whole.

Redis replies only once a write is on disk, so no caller was told of what is cut off. Damage that has anything but
zeros after it is another matter, and is left to a person.
"""

import re
import shlex
import shutil
import subprocess
import time
from pathlib import Path

from cli.exits import UNAVAILABLE, CommandError

_SOUND_PART = re.compile(r"ok_up_to=(\d+).*diff=(\d+)")
_HEAD = re.compile(rb"([*$])(\d+)\r\n")
_TORN_HEAD = re.compile(rb"([*$]\d*\r?)?")


def mend_tail(folder: Path, redis_program: str) -> str | None:
    """Say what was done, or None if the files are sound. The server's program checks them under another name."""
    manifest = folder / "appendonlydir" / "appendonly.aof.manifest"
    checked = manifest if manifest.exists() else folder / "appendonly.aof"
    if not checked.exists():
        return None
    check = subprocess.run(["redis-check-aof", checked], executable=redis_program, capture_output=True, check=False)
    if check.returncode == 0:
        return None
    sizes = _SOUND_PART.findall(check.stdout.decode(errors="replace"))
    last = manifest.with_name(manifest.read_text().splitlines()[-1].split()[1]) if manifest.exists() else checked
    sound, rest = map(int, sizes[-1]) if sizes else (0, 0)
    if rest and last.exists() and last.stat().st_size == sound + rest:
        with last.open("r+b") as file:
            file.seek(sound)
            if _is_torn(file.read().rstrip(b"\0")):
                copy = shutil.copy2(last, folder / f"{last.name}.torn-{time.strftime('%Y%m%d-%H%M%S')}")
                file.truncate(sound)
                return f"cut {rest} bytes of an unfinished write off {last}; {copy} is the file as it was"
    name = f"{Path(redis_program).name.removesuffix('-server')}-check-aof"
    raise CommandError(
        f"the data in {folder} is damaged before its end. Restore a backup. Or, to give up all that was stored after "
        f"the damage, run: cp -a {shlex.quote(str(folder))} {shlex.quote(f'{folder}.damaged')} && "
        f"{name} --fix {shlex.quote(str(checked))}",
        UNAVAILABLE,
    )


def _is_torn(tail: bytes) -> bool:
    """Whether these bytes are the beginning of a run of commands.

    >>> _is_torn(b"*2\\r\\n$3\\r\\nDEL\\r\\n$5\\r\\nab"), _is_torn(b"*1\\r\\n\\0\\0\\0*1\\r\\n")
    (True, False)
    """
    position = 0
    while head := _HEAD.match(tail, position):
        position = head.end() + (int(head[2]) + 2 if head[1] == b"$" else 0)
        if position <= len(tail) and tail[position - 2 : position] != b"\r\n":
            return False
    return _TORN_HEAD.fullmatch(tail[position:]) is not None
