"""`value-function`: how the optimum moves with the right-hand sides."""

from fractions import Fraction
from typing import Annotated, Literal

from pydantic import Field, PlainValidator, StrictBool, WithJsonSchema

from services.contracts.base import NUMBER_SCHEMA, Input, Name, Number, Output, RequiredProof, Result, Status
from services.contracts.contract import Contract, Example
from services.contracts.points import check_distinct, check_names, matching
from services.contracts.sample_models import HIKER
from services.model.errors import InputError
from services.model.numbers import to_number
from services.model.problem import Problem

_MOST_VECTORS = 10_000

Ending = Literal["priced", "infeasible", "unbounded", "unknown"]
Solution = dict[str, Number]
Step = Annotated[
    Fraction | Literal["auto"],
    PlainValidator(lambda value: value if value == "auto" else to_number(value)),
    WithJsonSchema({"anyOf": [NUMBER_SCHEMA, {"const": "auto"}]}),
]


class ValueFunctionOptions(Input):
    rows: list[Name] | None = Field(
        None,
        description="The rows to move, one at a time, by name or by a pattern such as `capacity_*`. By default every "
        "row, or with `at` or `costs`, those that `at` names.",
    )
    range: list[Number] | None = Field(
        None,
        min_length=2,
        max_length=2,
        description="The least and greatest change of a right-hand side. By default ten steps each way.",
    )
    step: Step | None = Field(
        None,
        description="Changes are multiples of this, by default of 1. If it is given, the summaries keep to it too. "
        "`auto` fits the step and the range to each row's own numbers.",
    )
    costs: list[Name] = Field([], description="The variables whose costs to move, one at a time, by name or pattern.")
    at: list[dict[str, Number]] = Field(
        [], max_length=_MOST_VECTORS, description="Changes of several rows at once, at which to give the optimum."
    )
    formula: StrictBool = Field(True, description="Look for the closed form and the periods.")
    proof: RequiredProof = "numerical"


class ValueSegment(Output):
    """The optimum at a change d from `from` to `to`, both included, is `value + slope * (d - from)`."""

    start: Number = Field(alias="from", description="The first change.")
    to: Number = Field(description="The last change.")
    status: Literal["optimal", "infeasible", "unbounded"] = Field(description="That of the model at these changes.")
    value: Number | None = Field(description="The optimum at `from`, or null if there is none.")
    slope: Number = Field(description="0 in a pure integer model.")


class ValueStep(ValueSegment):
    """The optimum at a change d from `from` to `to`, both included, is `value + slope * (d - from)`."""

    solution: Solution | None = Field(
        None, description="It attains `value` at `from`, and throughout if `end_solution` is null."
    )
    end_solution: Solution | None = Field(
        None, description="The solution at `to`. It has the same integers, and the points between serve the rest."
    )


class ValueBounds(Output):
    """Changes that a limit left open. Each bound is its value at `from` plus its slope times `d - from`."""

    start: Number = Field(alias="from", description="The first change.")
    to: Number = Field(description="The last change.")
    lower: Number | None = Field(description="The optimum, if there is one, is at least this. null if unknown.")
    lower_slope: Number = Field(description="The slope of `lower`.")
    upper: Number | None = Field(description="The optimum, if there is one, is at most this. null if unknown.")
    upper_slope: Number = Field(description="The slope of `upper`.")
    solution: Solution | None = Field(None, description="As in a step; it attains the worse of the two bounds.")
    end_solution: Solution | None = Field(None, description="As in a step.")


class ValueImprovement(Output):
    change: Number = Field(description="What to add to the right-hand side: negative for a `>=` row.")
    gain: Number = Field(description="How much better the optimum then is. Always positive.")
    solution: Solution | None = Field(None, description="It attains the better optimum.")


class EventualPrices(Output):
    """Change of objective over change of right-hand side, for large changes. They equal the LP's."""

    up: Number | None = Field(None, description="As the right-hand side grows. `endings` says why one is null.")
    down: Number | None = Field(None, description="As it falls.")


class EventualEndings(Output):
    up: Ending = Field("unknown", description="What the model becomes as the right-hand side grows.")
    down: Ending = Field("unknown", description="And as it falls.")


class ValuePeriod(Output):
    """Up, `v(d + p) = v(d) + q` for all d >= `from`. Down, `v(d - p) = v(d) - q` for all d <= `from`."""

    p: Number = Field(description="The least period, a multiple of `step`.")
    q: Number = Field(description="The change of the optimum over one period; q / p is the eventual price.")
    start: Number | None = Field(alias="from", description="The change from which it holds; null if it always does.")


class ValuePeriods(Output):
    up: ValuePeriod | None = Field(None, description="null if that direction has no price, or the period is omitted.")
    down: ValuePeriod | None = Field(None, description="Likewise.")
    omitted: str | None = Field(None, description="Why the periods are left out, if they are.")


class RowValueFunction(Output):
    op: Literal["<=", ">=", "="] = Field(description="The row's relation.")
    rhs: Number = Field(description="The row's present right-hand side.")
    step: Number | None = Field(None, description="The spacing of the row's grid.")
    range: list[Number] | None = Field(None, description="The first and last change on it.")
    steps: list[ValueStep] = Field([], description="In order. With `bounds`, they cover the range.")
    bounds: list[ValueBounds] = Field([], description="What is known where a limit came first.")
    lp_steps: list[ValueSegment] = Field([], description="The value of the linear relaxation over the range.")
    lp_dual: Number | None = Field(None, description="The marginal price in the linear relaxation, if it has one.")
    summarised: bool = Field(False, description="Whether the next four fields are known. They need an optimum.")
    on_grid: bool = Field(True, description="Whether the next three hold only among the multiples of `step`.")
    free_tightening: Number | None = Field(
        None,
        description="How far the row can tighten with the same optimum, whatever the range. null if that has no "
        "end, or the row is two-sided.",
    )
    tightens_freely: bool = Field(False, description="Whether no tightening at all changes the optimum.")
    next_improvement: ValueImprovement | None = Field(
        None, description="The smallest change that improves the optimum, whatever the range. null if none does."
    )
    improves_gradually: bool = Field(False, description="Whether every smaller change than that helps too, if less.")
    eventual_prices: EventualPrices = Field(EventualPrices(), description="The prices for large changes.")
    endings: EventualEndings = Field(EventualEndings(), description="Whether each direction has such a price.")
    periods: ValuePeriods = Field(ValuePeriods(), description="How the optimum repeats for large changes.")


class CostValueFunction(Output):
    cost: Number = Field(description="The variable's present coefficient in the objective.")
    range: list[Number | None] | None = Field(
        None,
        description="The least and greatest change of it at which `solution` stays optimal, each null for no limit. "
        "null as a whole if it is not known.",
    )
    steps: list[ValueStep] = Field(
        [], description="The optimum at every change, and not on a grid. Each slope is the variable's value there."
    )
    complete: bool = Field(False, description="Whether the steps are all there.")


class ValueAtChanges(Output):
    changes: dict[str, Number] = Field(description="As asked.")
    status: Status = Field("unknown", description="That of the changed model.")
    value: Number | None = Field(None, description="Its optimum, or null if it has none or a limit came first.")
    solution: Solution | None = Field(None, description="It attains the value.")
    source: Literal["formula", "solve"] | None = Field(None, description="Where the value comes from.")


class FormulaNode(Output):
    """`when` is its first argument if the others hold. If not, it drops out of the `min` or `max` around it."""

    op: Literal["number", "change", "sum", "times", "floor", "ceil", "min", "max", "when", "nonnegative", "integer"] = (
        Field(description="`nonnegative` and `integer` are conditions on their argument.")
    )
    value: Number | None = Field(None, description="The `number`, or the factor of `times`.")
    row: str | None = Field(None, description="The row of a `change`.")
    arguments: list["FormulaNode"] = Field([], description="The operands.")


class ValueFormula(Output):
    """The optimum for any rational changes of `rows`. Where no scenario applies, the model is infeasible."""

    rows: list[str] = Field(description="The rows whose changes it takes.")
    scenarios: int = Field(description="How many arguments the root of `tree` has.")
    depth: int = Field(description="How deep the roundings nest: at most the number of variables.")
    tree: FormulaNode = Field(description="The best over the scenarios of the worst of each one's terms.")
    text: str = Field(description="`d[name]` is the change of a row.")
    latex: str = Field(description="The same, typeset.")


class ValueFunctionResult(Result):
    status: Status = Field("unknown", description="That of the model as it stands.")
    objective: Number | None = Field(None, description="Its optimum, or the best value found if `feasible`.")
    solution: Solution | None = Field(None, description="It attains the objective.")
    lp_bound: Number | None = Field(None, description="The optimum of its linear relaxation.")
    proof: Literal["exact", "numerical"] | None = Field(
        None, description="The weakest of the proofs behind the values."
    )
    range: list[Number] | None = Field(
        None, description="The first and last change on the grid, if the rows have one in common."
    )
    step: Number | None = Field(None, description="The spacing of that grid.")
    rows: dict[str, RowValueFunction] = Field({}, description="Each row's value function, the others staying put.")
    costs: dict[str, CostValueFunction] = Field({}, description="The same for each cost that was asked about.")
    values: list[Number | None] = Field([], description="The optimum for each entry of `at`; null if there is none.")
    at: list[ValueAtChanges] = Field([], description="The same, each with its status and a solution.")
    formula: ValueFormula | None = Field(None, description="The closed form.")
    lp_formula: ValueFormula | None = Field(None, description="That of the linear relaxation: it has no roundings.")
    formula_omitted: str | None = Field(None, description="Why `formula` is null, if it is.")
    solves: int = Field(0, description="How many integer programs were solved.")


def _check(problem: Problem, options: ValueFunctionOptions) -> None:
    known = dict.fromkeys(row.name for row in problem.constraints)
    if not known and not options.costs:
        raise InputError("the model has no row whose right-hand side could change", field="problem")
    matching("row", options.rows or (), known, "options.rows")
    matching("variable", options.costs, problem.variables, "options.costs")
    check_distinct(options.rows or (), "options.rows")
    for number, changes in enumerate(options.at):
        check_names("row", changes, known, f"options.at[{number}]")
    step = options.step if isinstance(options.step, Fraction) else Fraction(1)
    if step <= 0:
        raise InputError("must be positive", field="options.step")
    if options.range is not None:
        low, high = options.range
        if low > high:
            raise InputError(f"must list the least change first, but {low} is above {high}", field="options.range")
        if high // step * step < low and options.step != "auto" and (options.rows or not options.costs):
            raise InputError(f"holds no multiple of the step, {step}", field="options.range")


_KNAPSACK = {
    "sense": "max",
    "objective": {"tent": 10, "stove": 13, "rope": 18, "camera": 31, "map": 7, "boots": 15},
    "variables": {name: {"type": "binary"} for name in ("tent", "stove", "rope", "camera", "map", "boots")},
    "constraints": [
        {
            "name": "capacity",
            "terms": {"tent": 11, "stove": 15, "rope": 20, "camera": 35, "map": 10, "boots": 33},
            "op": "<=",
            "rhs": 47,
        }
    ],
}
_PLANTS = {
    "format": "lp",
    "text": "Minimize\n cost: 3 old + 2 new + 20 run_old + 45 run_new + 7 bought\nSubject To\n"
    " demand: old + new + bought >= 20\n old_plant: old - 12 run_old <= 0\n new_plant: new - 25 run_new <= 0\n"
    "Binary\n run_old run_new\nEnd\n",
}

CONTRACT = Contract(
    kind="value-function",
    summary="Find what more or less of a right-hand side is worth in an integer model.",
    options=ValueFunctionOptions,
    result=ValueFunctionResult,
    check=_check,
    resumes=True,
    examples={
        "knapsack": Example("What is one more unit of capacity worth?", _KNAPSACK, {"range": [-20, 40]}),
        "plants": Example(
            "The cost of demand, with plants to start", _PLANTS, {"rows": ["demand"], "range": [-20, 25]}
        ),
        "hiker": Example(
            "A closed form in two limits at once",
            HIKER,
            {"range": [-20, 40], "at": [{"weight": 10, "volume": 5}, {"weight": 1000, "volume": 800}]},
        ),
    },
)
