"""Damaged files give a model or an InputError, and a model that is read can be written and read again."""

import gzip
import json
import random
from contextlib import suppress
from fractions import Fraction

import pytest

from services.contracts.contract import contracts
from services.contracts.request import read_request
from services.contracts.upload import Upload, assemble
from services.formats.lp_writer import write_lp
from services.formats.mps_writer import write_mps
from services.formats.portable import portable
from services.formats.reader import read_bytes, read_text
from services.formats.solution_reader import read_solution
from services.model.errors import InputError
from services.model.numbers import non_decimal_factor, parse_number, to_decimal, to_number, to_wire
from tests.formats.test_writing import one_sided
from tests.support import oracle
from tests.support.data import ROOT

VISIBLE = """
    - + . , ; : = <= >= =< < [ ] ^ * / \\ " ' ( ) { } $ € % e E 0 -0 1e 1e30 -1e30 1e999999999 1/0 1/3 inf -inf nan
    RANGES BOUNDS RHS ROWS COLUMNS ENDATA OBJSENSE MAX 'MARKER' 'INTORG' 'INTEND' N FR MI BV UP FX LI SC
    free End General Binary Bounds st null true [] {} total price lot account 1,234 1.234,5 \u0663 \u00b2
"""
WORDS = [*VISIBLE.split(), *" \t\n\r\x00\x0c\x85\u00a0\u2028\ufeff", "9" * 400]


def damaged(text, generator):
    for _ in range(generator.choice([1, 1, 2, 4])):
        lines, place = text.split("\n"), generator.randrange(len(text) + 1)
        match generator.randrange(6):
            case 0:
                text = text[:place] + text[place + generator.randint(1, 8) :]
            case 1:
                text = text[:place] + generator.choice(WORDS) + text[place:]
            case 2:
                text = text.replace(generator.choice(text.split() or [" "]), generator.choice(WORDS), 1)
            case 3:
                lines.insert(generator.randrange(len(lines)), generator.choice(lines))
                text = "\n".join(lines)
            case 4:
                del lines[generator.randrange(len(lines))]
                text = "\n".join(lines)
            case _:
                text = text.replace(generator.choice(text.split() or [" "]), generator.choice(text.split() or [" "]), 1)
    data = text.encode(generator.choice(["utf-8"] * 8 + ["utf-16", "cp1252"]), "replace")
    if generator.random() < 0.05:
        data = gzip.compress(data)
    return data[: generator.randrange(len(data) + 1)] if generator.random() < 0.05 else data


@pytest.mark.slow
@pytest.mark.parametrize("write", [write_lp, write_mps])
def test_damaged_models(write, seeds=range(1500)):
    accepted = 0
    for seed in seeds:
        generator = random.Random(seed)
        data = damaged(write(oracle.random_problem(generator, continuous=True)), generator)
        try:
            problem = portable(read_bytes(data).problem)
        except InputError as error:
            assert error.line or error.code != "invalid-input" or "gzip" in error.message, data
            continue
        accepted += 1
        for writer in (write_lp, write_mps):
            assert one_sided(read_text(writer(problem)).problem) == one_sided(problem), data
    assert len(seeds) / 20 < accepted < len(seeds)


@pytest.mark.slow
def test_damaged_spreadsheets(seeds=range(1500)):
    texts = {name: (ROOT / f"examples/{name}.csv").read_text() for name in ("lots", "accounts")}
    accepted = 0
    for seed in seeds:
        generator = random.Random(seed)
        files = {name: text.encode() for name, text in texts.items()}
        name = generator.choice(list(texts))
        files[name] = damaged(texts[name].replace(",", generator.choice(",;\t")), generator)
        with suppress(InputError):
            (trade,) = read_request(assemble(Upload(None, files, [("kind", "allocate")]))).problem
            assert sum(lot.quantity for lot in trade.lots) == sum(trade.accounts.values())
            accepted += 1
    assert len(seeds) / 20 < accepted < len(seeds)


def test_damaged_requests(seeds=range(1500)):
    texts = [
        json.dumps(example.request(kind), indent=0).replace(",\n", " ,\n")
        for kind, contract in contracts().items()
        for example in contract.examples.values()
    ]
    accepted = 0
    for seed in seeds:
        generator = random.Random(seed)
        with suppress(InputError):
            read_request(assemble(Upload(None, {"file": damaged(generator.choice(texts), generator)})))
            accepted += 1
    assert len(seeds) / 50 < accepted < len(seeds)


def test_damaged_solutions_and_numbers(seeds=range(3000)):
    accepted = 0
    for seed in seeds:
        generator = random.Random(seed)
        with suppress(InputError):
            read_solution(damaged("objective value: 1\nx 1.5e-3 (obj:1)\n", generator).decode(errors="replace"))
        text = "".join(generator.choices("0123456789" * 2 + "+-.eE/ _,\u0663", k=generator.randint(0, 7)))
        try:
            value = parse_number(text)
        except ValueError:
            continue
        accepted += 1
        assert value == Fraction(text.replace(" ", "")) == to_number(to_wire(value)), text
        assert non_decimal_factor(value) > 1 or parse_number(to_decimal(value)) == value
    assert accepted > len(seeds) / 10
