"""A model as the artifacts `model.lp` and `model.mps`."""

from services.formats.lp_writer import write_lp
from services.formats.mps_writer import write_mps
from services.formats.portable import portable
from services.model.problem import Problem


def model_files(problem: Problem) -> dict[str, str]:
    return {"model.lp": write_lp(problem), "model.mps": write_mps(problem)}


def file_names(problem: Problem) -> dict[str, str]:
    """The variables whose names a file cannot hold, and what the files call them."""
    pairs = zip(problem.variables, portable(problem).variables, strict=False)
    return {name: written for name, written in pairs if name != written}
