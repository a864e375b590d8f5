"""Seeded systems to project: random ones, loop nests, schedules and production plans."""

import itertools

from tests.projection.models import model


def tiled_nest(random, depth):
    """The cells that a tiled, strided loop nest touches, as a row and a column."""
    variables, rows = {"row": (None, None), "column": (None, None)}, []
    access = {"row": {"row": -1}, "column": {"column": -1}}
    for level in range(depth):
        size, tile, stride = random.randint(8, 40), random.choice([2, 4, 8]), random.choice([1, 1, 2, 3])
        index, outer, inner = f"i{level}", f"tile{level}", f"within{level}"
        variables |= {index: (0, size), outer: (0, None), inner: (0, tile - 1)}
        rows.append(({index: 1, outer: -tile * stride, inner: -stride}, "=", 0))
        if level and random.random() < 0.5:
            rows.append(({index: 1, f"i{level - 1}": -1}, "<=", random.randint(0, 4)))
        access[("row", "column")[level % 2]][index] = random.choice([1, 1, 2])
    return model(variables, *rows, *((terms, "=", 0) for terms in access.values())), ["row", "column"]


def tile_bounds(random, depth):
    """The tiles of a skewed nest that hold an iteration, for any size n: the outer loop's bounds."""
    variables, rows = {"n": (1, None)}, []
    for level in range(depth):
        index, outer, tile = f"i{level}", f"tile{level}", random.choice([4, 8, 16, 32])
        variables |= {index: (None, None), outer: (None, None)}
        skew = {f"i{level - 1}": -random.randint(0, 2)} if level else {}
        rows += [({index: 1, **skew}, ">=", 0), ({index: 1, "n": -1, **skew}, "<=", -1)]
        rows += [({index: 1, outer: -tile}, ">=", 0), ({index: 1, outer: -tile}, "<=", tile - 1)]
    return model(variables, *rows), ["n", f"tile{min(1, depth - 1)}"]


def flat_address(random, depth):
    """The addresses of a padded array that a nest touches."""
    variables, terms, pitch = {"address": (None, None)}, {"address": -1}, 1
    for level in range(depth):
        size = random.randint(3, 9)
        variables[f"i{level}"], terms[f"i{level}"] = (0, size - 1), pitch
        pitch *= size + random.choice([0, 0, 1])
    return model(variables, (terms, "=", 0)), ["address"]


def schedule(random, jobs):
    """When the first two of some jobs on one machine can start."""
    lengths = [random.randint(1, 6) for _ in range(jobs)]
    horizon = sum(lengths) + random.randint(2, 6)
    variables = {
        f"start{job}": (random.randint(0, 3) * (job > 0), horizon - length) for job, length in enumerate(lengths)
    }
    rows = []
    for first, second in itertools.combinations(range(jobs), 2):
        early, late, before = f"start{first}", f"start{second}", f"before{first}_{second}"
        variables[before] = (0, 1)
        rows.append(({early: 1, late: -1, before: horizon}, "<=", horizon - lengths[first]))
        rows.append(({late: 1, early: -1, before: -horizon}, "<=", -lengths[second]))
    return model(variables, *rows), ["start0", "start1"]


def lot_sizing(random, periods):
    """The numbers of set-ups and the total stock with which a demand can be met."""
    variables, rows = {"setups": (0, None), "held": (0, None)}, []
    capacity = random.randint(6, 10)
    for period in range(periods):
        made, stock, setup = f"made{period}", f"stock{period}", f"setup{period}"
        variables |= {made: (0, None), stock: (0, 8), setup: (0, 1)}
        carried = {f"stock{period - 1}": 1} if period else {}
        rows += [({**carried, made: 1, stock: -1}, "=", random.randint(1, 5)), ({made: 1, setup: -capacity}, "<=", 0)]
    rows.append(({"setups": -1, **{f"setup{period}": 1 for period in range(periods)}}, "=", 0))
    rows.append(({"held": -1, **{f"stock{period}": 1 for period in range(periods)}}, "=", 0))
    return model(variables, *rows), ["setups", "held"]


def batches(random, periods):
    """What can be made in the first period and left at the end, when production comes in batches."""
    variables, rows = {}, []
    for period in range(periods):
        made, stock, count = f"made{period}", f"stock{period}", f"batches{period}"
        variables |= {made: (0, None), stock: (0, 25), count: (0, 4)}
        carried = {f"stock{period - 1}": 1} if period else {}
        rows.append(({**carried, made: 1, stock: -1}, "=", random.randint(3, 9)))
        rows.append(({made: 1, count: -random.choice([4, 6, 10])}, "=", 0))
    return model(variables, *rows), ["made0", f"stock{periods - 1}"]


STRUCTURED = {
    "tiled nests": (tiled_nest, (2, 3, 4, 6, 9)),
    "tile bounds": (tile_bounds, (2, 3, 4, 8, 14)),
    "flat addresses": (flat_address, (2, 3, 4, 5)),
    "schedules": (schedule, (3, 4, 5, 6, 7)),
    "lot sizing": (lot_sizing, (3, 4, 6, 8, 9)),
    "batches": (batches, (3, 5, 7, 10)),
}
