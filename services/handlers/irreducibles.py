"""The `irreducibles` job."""

from services.contracts.kinds.irreducibles import IrreduciblesOptions, IrreduciblesResult
from services.groups.irreducibles.congruences import SAFE_SIZE, Vectors, largest
from services.groups.irreducibles.of_model import AggregateInsteadError, Question, find_irreducibles
from services.groups.irreducibles.sizes import TooManyError
from services.handlers import Outcome
from services.model.budget import Budget, Progress
from services.model.numbers import to_wire
from services.model.problem import Problem


def handle(problem: Problem, options: IrreduciblesOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    question = Question(options.counts_only, options.aggregate, options.every_rhs, set(options.signed), options.method)
    progress.report(stage="forecast")
    try:
        answer = find_irreducibles(problem, question, budget, Progress(progress.report))
    except TooManyError as error:
        refusal = {
            "stopped_by": "size",
            "estimate": error.estimate,
            "warnings": [f"{error}; {_advice(error, options)}"],
        }
        return Outcome(IrreduciblesResult.model_validate(refusal))
    fields = {
        "status": "complete" if answer.counts[1] or options.every_rhs else "infeasible",
        "proof": "exact",
        "method": answer.method,
        "variables": [" + ".join(names) for names in answer.classes],
        "classes": answer.classes if options.aggregate else None,
        "signed": options.signed,
        "every_rhs": options.every_rhs,
        "counts": {"homogeneous": answer.counts[0], "inhomogeneous": answer.counts[1]},
    }
    lists = {"free": answer.lines, "indecomposable": answer.indecomposable}
    if answer.vectors is not None:
        lists |= {"homogeneous": answer.vectors.homogeneous, "inhomogeneous": answer.vectors.inhomogeneous}
    # The vectors skip validation, which would copy millions of numbers.
    written = {name: _on_the_wire(vectors) for name, vectors in lists.items() if vectors is not None}
    return Outcome(IrreduciblesResult.model_validate(fields).model_copy(update=written))


def _on_the_wire(vectors: Vectors) -> list[list[int | str]]:
    rows: list[list[int | str]] = vectors.tolist()
    return rows if largest(vectors) < SAFE_SIZE else [[to_wire(int(entry)) for entry in row] for row in rows]


def _advice(error: TooManyError, options: IrreduciblesOptions) -> str:
    if isinstance(error, AggregateInsteadError):
        return f"the aggregated form has {error.aggregated:,}, so set aggregate, or else counts_only"
    if options.method != "auto":
        return "method 'auto' may manage it, or an aggregated form from the reformulate job"
    return (
        "equal columns were aggregated already, so give upper bounds, or use the aggregated form 'advanced' "
        "or the form 'path' of the reformulate job" + ("" if options.counts_only else ", or set counts_only")
    )
