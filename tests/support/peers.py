"""HiGHS and SCIP reading a file with their own readers."""

import highspy
import pyscipopt


def highs_optimum(path, solution=None):
    """None if there is no optimum."""
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("threads", 1)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    if solution is not None:
        solver.writeSolution(str(solution), 0)
    return solver.getObjectiveValue() if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def scip_model(path):
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(path))
    return solver


def scip_optimum(path):
    solver = scip_model(path)
    solver.optimize()
    return solver.getObjVal() if solver.getStatus() == "optimal" else None
