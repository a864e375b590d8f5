"""Reading time against file size, beside HiGHS's reader: python -m benchmarks.reading"""

import random
import tempfile
from fractions import Fraction
from pathlib import Path

import highspy

from benchmarks.harness import head, measure, row
from services.formats.lp_writer import write_lp
from services.formats.mps_writer import write_mps
from services.formats.reader import read_bytes
from services.model.problem import Constraint, Problem, Variable


def sparse_model(rows):
    generator = random.Random(rows)
    names = [f"x{index}" for index in range(2 * rows)]

    def terms():
        return {name: Fraction(generator.randint(1, 99_999), 100) for name in generator.sample(names, 12)}

    constraints = [Constraint(f"c{index}", terms(), "<=", Fraction(1000)) for index in range(rows)]
    return Problem(dict.fromkeys(names, Variable(upper=Fraction(9))), constraints, terms())


def ours(path):
    return read_bytes(path.read_bytes()).problem.nonzeros


def highs(path):
    solver = highspy.Highs()
    solver.readModel(str(path))
    return solver.getNumNz()


if __name__ == "__main__":
    head("format", "MB", "ours, s", "s per MB", "HiGHS, s", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        for suffix, write in (("lp", write_lp), ("mps", write_mps)):
            rows_per_megabyte = 10**9 // len(write(sparse_model(1000)))
            for size in (1, 10):
                path = Path(folder) / f"model.{suffix}"
                path.write_text(write(sparse_model(size * rows_per_megabyte)))
                megabytes = path.stat().st_size / 10**6
                mine, theirs = measure(ours, path), measure(highs, path)
                assert mine.value == theirs.value
                row(
                    suffix,
                    megabytes,
                    mine.seconds,
                    mine.seconds / megabytes,
                    theirs.seconds,
                    mine.seconds / theirs.seconds,
                )
