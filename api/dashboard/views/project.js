import { card, folded, h, note, table } from "../dom.js";
import { formulas, joined, math, relation, words } from "../math.js";
import { counted, exact } from "../numbers.js";
import { NO_ANSWER, pointText, proved, rowFormulas } from "./common.js";
import { latticeCard } from "./lattice-points.js";

export function sentence(result) {
  const names = result.keep.join(", ");
  if (result.status === "infeasible") return `The model has no solution, so the projection is empty.${proved(result)}`;
  if (result.status === "unknown") return result.problem ? `The projection is exact so far, with ${counted(result.remaining.length, "variable")} still to eliminate.` : NO_ANSWER;
  if (!names) return `The model has a solution.${proved(result)}`;
  const missing = result.largest_missing == null ? "" : ` The largest value that it cannot take is ${exact(result.largest_missing)}.`;
  const form = result.pieces ? counted(result.pieces.length, "piece") : `one system with ${counted(result.auxiliaries.length, "bounded auxiliary", "bounded auxiliaries")}`;
  return `The values of ${names} form ${form}.${missing}${proved(result)}`;
}

const conditions = (rows) => (rows.length ? math(joined(rows.map((row) => relation(row)), () => words(",    "))) : "every point");

export function cards(result) {
  const { pieces, problem, points, cuts, trace } = result;
  const bounds = (name) => {
    const { lower, upper, type } = problem.variables[name];
    return `${name} is ${type}${lower == null ? "" : ` from ${lower}`}${upper == null ? "" : ` up to ${upper}`}. `;
  };
  return [
    pieces?.length > 0 && [1, 2].includes(result.keep.length) && latticeCard(result),
    pieces?.length > 0 && card("A point belongs if it lies in any piece", table(["#", "Conditions", "For example"], pieces,
      (piece, index) => [index + 1, conditions(piece.constraints), piece.witness && pointText(piece.witness)])),
    problem && card("A point belongs if the other variables can satisfy", rowFormulas(problem.constraints), note(Object.keys(problem.variables).slice(0, 40).map(bounds))),
    points.length > 0 && card("Your points", table(["Point", "Belongs", "Witness"], points,
      ({ point, belongs, witness }) => [pointText(point, true), belongs === null ? "not decided" : belongs ? "yes" : "no", witness && pointText(witness, true)])),
    cuts?.length > 0 && card("Congruence cuts", table(["Cut", "Rank", "Eliminates", "Where"], cuts,
      (cut) => [formulas(math(relation(cut.inequality))), cut.rank, cut.eliminates, cut.congruence && math(relation(cut.congruence))])),
    trace?.length > 0 && card("Steps", table(["Variable", "What was done", "Rows"], trace,
      (step) => [step.variable, step.text ? folded(step.action, () => h("pre", null, step.text)) : step.action, step.rows])),
  ];
}
