"""Systems of equations in the formats of solvediophant and QOBLIB."""

import gzip

from services.formats.reader import read_document


def read_system(path):
    """The rows with their right-hand sides, and the upper bounds."""
    data = path.read_bytes()
    lines = (gzip.decompress(data) if path.suffix == ".gz" else data).decode().splitlines()
    size, *lines = [line.split() for line in lines if line.strip() and line[0] not in "%#"]
    height, width = int(size[0]), int(size[1])
    words = [word for line in lines for word in line]
    rows = [list(map(int, words[index * (width + 1) : (index + 1) * (width + 1)])) for index in range(height)]
    start = words.index("BOUNDS") + 2 if "BOUNDS" in words else None
    return rows, [1] * width if start is None else list(map(int, words[start : start + width]))


def system_problem(system):
    rows, upper = system
    return read_document({"A": [line[:-1] for line in rows], "b": [line[-1] for line in rows], "upper": upper}).problem
