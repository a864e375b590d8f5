"""`balance`: rows split into groups whose means are as equal as possible."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, StrictInt, StrictStr, Tag, TypeAdapter, WithJsonSchema

from services.contracts.base import Input, Name, Number, Output, Proof, Result, validated
from services.contracts.contract import Example
from services.contracts.tables import TableContract, TableOptions, distinct_names
from services.formats.roster_csv import MOSTLY, read_roster
from services.formats.sheet import label_key
from services.formats.table import position_of
from services.limits import MAX_GROUPS, MAX_NONZEROS, MAX_TABLE_ROWS
from services.model.errors import InputError, TooLargeError, quoted, unknown_name
from services.model.numbers import ONE, to_number
from services.roster import Feature, Roster

# A text column with more different values than this, or than half its rows, describes items rather than sorts them.
_MOST_LEVELS = 200
_HEAVIEST = 10**9

Size = Annotated[StrictInt, Field(ge=1)]
Groups = Annotated[
    Annotated[StrictInt, Field(ge=2, le=MAX_GROUPS), Tag("<count>")]
    | Annotated[list[Size], Field(min_length=2, max_length=MAX_GROUPS), Tag("<sizes>")],
    Discriminator(lambda value: "<sizes>" if isinstance(value, list) else "<count>"),
]
Value = Annotated[Any, WithJsonSchema({"type": ["number", "string", "boolean", "null"]})]


class RosterEntry(Input):
    name: Name | None = Field(None, description="item1, item2, ... unless given.")
    values: dict[Name, Value] = Field(description="By column: a number, or text. null or nothing is a missing value.")


class RosterProblem(Input):
    """Items, each with a value in each column."""

    items: list[RosterEntry] = Field(min_length=2, max_length=MAX_TABLE_ROWS)
    notes: list[StrictStr] = Field([], description="Shown as warnings. The CSV reader lists what it left out here.")


class BalanceOptions(TableOptions):
    groups: Groups = Field(2, description="How many groups of nearly equal size, or a list of their sizes.")
    objective: Literal["max", "sum"] = Field("max", description="Minimise the worst deviation, or the sum of all.")
    weights: dict[Name, Number] = Field({}, description="By column; 1 unless given. 0 leaves a column out.")
    counted: list[Name] = Field([], description="Columns of numbers that are codes, to be balanced as counts.")
    seed: StrictInt = Field(0, ge=0, lt=2**53, description="Another seed gives another split that is about as good.")
    effort: StrictInt = Field(1, ge=1, le=10_000, description="The search ends after about four seconds for each unit.")
    proof: Literal["numerical", "exact"] = Field("numerical", description="The least that must back `optimal`.")


class GroupFigures(Output):
    size: int
    means: dict[str, Number] = Field(description="For each numeric column.")
    counts: dict[str, dict[str, int]] = Field(description="For each text column, how many have each value.")


class BalanceResult(Result):
    """The artifact `groups.csv` has each item's group."""

    status: Literal["optimal", "feasible", "unknown"] = "unknown"
    objective: Number | None = Field(None, description="The imbalance: the worst deviation, or their sum, in spreads.")
    objective_approx: float | None = None
    bound: Number | None = None
    gap: Number | None = None
    proof: Proof | None = None
    random_objective_approx: float | None = Field(None, description="The median imbalance of random splits.")
    assignment: dict[str, int] = Field({}, description="Each item's group, from 1.")
    groups: list[GroupFigures] = []
    means: dict[str, Number] = Field({}, description="Those of all items.")
    spreads: dict[str, Number] = Field({}, description="Each numeric column's standard deviation, to six digits.")
    options: BalanceOptions | None = Field(None, description="Those of the job, which `verify` needs.")


_ROSTER = TypeAdapter(RosterProblem)


def _read(document: object, options: BalanceOptions) -> tuple[Roster, list[str]]:
    given = validated(_ROSTER, document, "problem")
    names, warnings = distinct_names("items", (item.name for item in given.items)), list(given.notes)
    columns = list(dict.fromkeys(column for item in given.items for column in item.values))
    too_large = TooLargeError(
        f"rows times columns may be at most {MAX_NONZEROS:,}, with each value of a text column as a column",
        field="problem",
    )
    if len(names) * len(columns) > MAX_NONZEROS:
        raise too_large
    weights = {_column(column, columns, "options.weights"): weight for column, weight in options.weights.items()}
    counted = {_column(column, columns, "options.counted") for column in options.counted}
    features: list[Feature] = []
    for column in columns:
        if (weight := weights.get(column, ONE)) and not ONE / _HEAVIEST <= weight <= _HEAVIEST:
            raise InputError("must be 0, or from 1e-9 to 1e9", field=f"options.weights.{column}")
        if weight:
            values = [item.values.get(column) for item in given.items]
            features += _features(column, values, weight, warnings, is_counted=column in counted)
        if len(names) * len(features) > MAX_NONZEROS:
            raise too_large
    if not features:
        raise InputError("; ".join(["there is no column to balance", *warnings]), field="problem.items")
    return Roster(names, features, _sizes(options.groups, len(names)), options.objective), warnings


def _column(wanted: str, columns: Sequence[str], field: str) -> str:
    if (position := position_of(wanted, columns)) is None:
        raise InputError(unknown_name("column", wanted, columns), field=field)
    return columns[position]


def _sizes(groups: int | list[int], count: int) -> list[int]:
    if isinstance(groups, int):
        if groups > count:
            raise InputError(f"{count} items cannot fill {groups} groups", field="options.groups")
        return [count // groups + (group < count % groups) for group in range(groups)]
    if sum(groups) != count:
        raise InputError(f"the sizes add up to {sum(groups)}, but there are {count} items", field="options.groups")
    return groups


def _features(
    column: str, values: Sequence[Any], weight: Fraction, warnings: list[str], *, is_counted: bool
) -> list[Feature]:
    numbers: dict[int, Fraction] = {}
    for index, value in enumerate(values):
        if isinstance(value, list | dict):
            raise InputError("must be a number or text", field=f"problem.items[{index}].values.{column}")
        with suppress(ValueError):
            numbers[index] = to_number(value)
    present = [index for index, value in enumerate(values) if value not in (None, "")]
    if len(numbers) > MOSTLY * len(present) and not is_counted:
        for index in set(present) - numbers.keys():
            message = (
                f"{quoted(str(values[index]))} is no number, though most of its column "
                "are; list it in the option counted if it is text"
            )
            raise InputError(message, field=f"problem.items[{index}].values.{column}")
        median = sorted(numbers.values())[len(numbers) // 2] if len(numbers) < len(values) else ONE
        if len(numbers) < len(values):
            warnings.append(
                f"the column {quoted(column)} lacks {len(values) - len(numbers)} of "
                "its values, which were taken to be its median"
            )
        return [Feature.numeric(column, [numbers.get(index, median) for index in range(len(values))], weight)]
    spellings: dict[str, str] = {}
    texts = ["" if value is None else " ".join(str(value).split()) for value in values]
    levels = [spellings.setdefault(label_key(text), text) for text in texts]
    if not present or (not is_counted and len(spellings) > min(_MOST_LEVELS, max(len(values) / 2, 2))):
        warnings.append(
            f"the column {quoted(column)} was left out, since it has {len(spellings) * bool(present)} "
            "different values; the option counted keeps it"
        )
        return []
    if len(spellings) * len(values) > MAX_NONZEROS:
        raise TooLargeError(f"the column {quoted(column)} has too many different values", field="options.counted")
    return [
        Feature(column, level, [int(one == level) for one in levels], count, weight)
        for level, count in Counter(levels).items()
    ]


def _from_tables(files: Mapping[str, bytes], options: BalanceOptions) -> dict[str, Any]:
    ignored = [column for column, weight in options.weights.items() if not weight]
    return read_roster(files, options.layout, [*ignored, *options.counted])


CONTRACT = TableContract(
    kind="balance",
    summary="Split rows into groups with equal means, such as trial arms, teams or territories.",
    options=BalanceOptions,
    result=BalanceResult,
    problem=RosterProblem,
    read=_read,
    from_tables=_from_tables,
    roles={"file": ("name",)},
    examples={
        "teams": Example(
            "Twelve players in three teams",
            {
                "items": [
                    {"name": f"player {number}", "values": {"rating": rating, "age": age, "position": position}}
                    for number, (rating, age, position) in enumerate(
                        zip(
                            (82, 67, 74, 91, 58, 77, 85, 63, 70, 88, 61, 79),
                            (24, 31, 19, 27, 35, 22, 29, 26, 33, 21, 28, 25),
                            ["back", "wing", "back", "centre"] * 3,
                            strict=True,
                        ),
                        1,
                    )
                ]
            },
            {"groups": 3},
        ),
    },
)
