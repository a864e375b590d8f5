"""All that callers can depend on, as a set of lines. A line may be added, and never removed."""

import argparse
import dataclasses
import inspect

import sublattice_client
import yaml

from api.openapi import openapi_text
from cli.main import build_parser
from services.jobs.settings import Settings


def surface():
    document = yaml.safe_load(openapi_text())
    return {
        *_routes(document),
        *_schemas(document),
        *_flags(),
        *_client(),
        *(f"setting {name}" for name in Settings.model_fields),
    }


def demands():
    """What a caller must send. None of this may be added to a request that exists."""
    schemas = yaml.safe_load(openapi_text())["components"]["schemas"]
    return {
        f"requires {name} {' '.join(sorted(schema.get('required', ())))}".strip()
        for name, schema in schemas.items()
        if schema.get("additionalProperties") is False
    }


def _routes(document):
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            yield f"route {method} {path}"
            yield from (f"route {method} {path} {parameter['name']}" for parameter in operation.get("parameters", ()))


def _schemas(document):
    for name, schema in document["components"]["schemas"].items():
        for field, shape in schema.get("properties", {}).items():
            yield f"field {name}.{field}"
            for choice in (shape, *shape.get("anyOf", ())):
                yield from (f"field {name}.{field} {value}" for value in choice.get("items", choice).get("enum", ()))


def _flags():
    (commands,) = (action for action in build_parser()._actions if isinstance(action, argparse._SubParsersAction))
    for name, parser in commands.choices.items():
        yield " ".join(["command", name, *(action.dest for action in parser._actions if not action.option_strings)])
        yield from (f"command {name} {flag}" for action in parser._actions for flag in action.option_strings)


def _client():
    yield from (f"client extra {name}" for name in sublattice_client.client.Extras.__annotations__)
    for name in sublattice_client.__all__:
        offered = getattr(sublattice_client, name)
        yield from (f"client {name} is {base.__name__}" for base in offered.__mro__ if base.__name__[0] != "_")
        if dataclasses.is_dataclass(offered):
            yield from (f"client {name}.{field.name}" for field in dataclasses.fields(offered))
    for name, method in inspect.getmembers(sublattice_client.Client, inspect.isfunction):
        if name == "__init__" or name[0] != "_":
            for place, parameter in enumerate(inspect.signature(method).parameters.values()):
                position = f" at {place}" * (parameter.kind is parameter.POSITIONAL_OR_KEYWORD)
                yield f"client Client.{name} {parameter.name}{position}"
