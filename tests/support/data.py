"""The public data and the papers' examples, which live beside the checkout in ../shared."""

import json
import os
from functools import cache
from pathlib import Path

import pytest

from services.formats.reader import read_bytes

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def shared(path):
    """Skip the test if the file is absent, or fail it in CI."""
    found = SHARED / path
    if not found.exists():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"../shared/{path} is absent")
    return found


def data_file(path):
    return shared(f"data/{path}")


def model(path):
    return read_bytes(data_file(path).read_bytes()).problem


@cache
def manifest():
    return json.loads(data_file("manifest.json").read_text())["files"]


def facts(path):
    return next(entry["facts"] for entry in manifest() if entry["path"] == path)


def example(name):
    examples = json.loads(shared("papers/examples.json").read_text())["examples"]
    return next(entry for entry in examples if entry["id"] == name)
