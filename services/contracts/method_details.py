"""What only some `solve` methods add to their result."""

from typing import Any

from pydantic import ConfigDict, Field

from services.contracts.base import Number, Output


def detail(description: str) -> Any:
    """A field that is left out unless the method gives it."""
    return Field(None, description=description, exclude_if=lambda value: value is None)


class ScenarioNode(Output):
    label: str
    value: Number | None = Field(description="Its linear bound.")
    status: str
    scenario: dict[str, Number] = Field(description="The auxiliaries that it fixes.")
    eliminates: str | None
    children: list["ScenarioNode"]
    omitted: int = Field(description="How many more children it has.")


class PrimalImprovement(Output):
    model_config = ConfigDict(extra="allow")

    objective: Number
    changes: dict[str, Number] = Field(description="The new values of the variables that moved.")
