"""One module for each solve method, named after it, with a function `solve(search, options)`."""

from importlib import import_module

from services.solve.search import Method


def find_method(name: str) -> Method:
    method: Method = import_module(f"{__name__}.{name.replace('-', '_')}").solve
    return method
