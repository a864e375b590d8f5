import { card, columns, facts, note, table } from "../dom.js";
import { approximate, counted, exact, short } from "../numbers.js";
import { NO_ANSWER, certificateCard, pointCard, pointText, proved } from "./common.js";
import { fromCertificate, treeCard } from "./tree.js";

export const improves = true;

export function sentence(result) {
  const bound = result.bound == null ? "" : ` The bound is ${exact(result.bound)}.`;
  const listed = result.solutions?.length ? ` ${result.complete ? "The list is complete, with" : "So far the list has"} ${counted(result.solutions.length, "solution")}.` : "";
  return {
    optimal: `The optimum is ${exact(result.objective)}.${proved(result)}`,
    feasible: `The best solution found has the value ${exact(result.objective)}, and is not proved optimal.${bound}`,
    infeasible: `The model has no solution.${proved(result)}`,
    unbounded: `The objective improves without end.${proved(result)}`,
    unknown: NO_ANSWER + bound,
  }[result.status] + listed;
}

export function cards(result) {
  const { certificate, conflict, solutions, approximate_solution: near } = result;
  return [
    columns(
      pointCard("Solution", result.solution),
      result.method && card("How it was found", facts([
        ["Method", result.method],
        ["Bound", exact(result.bound)],
        ["Gap", result.gap != null && `${short(100 * approximate(result.gap))}%`],
        ["Proof", result.proof],
        ["Optimal solutions", exact(result.count)],
        ["More solutions", result.more != null && (result.more ? "yes" : "no")],
      ]), result.reason && note(`Why this method: ${result.reason}.`)),
      conflict?.length > 0 && card("Conflict", note("These rows cannot hold together, though any fewer can."), table(["Row"], conflict, (row) => [row])),
      certificateCard(certificate),
      near && pointCard(`A point that misses ${near.violates} by only ${short(near.violation_approx)}`, near.solution),
    ),
    solutions?.length > 0 && card("Solutions", table(["#", "Nonzero values"], solutions, (point, index) => [index + 1, pointText(point)])),
    result.improvements?.length > 0 && card("Improvements", table(["#", "Value"], result.improvements, (step, index) => [index + 1, exact(step.objective)])),
    treeCard(result.tree ?? (certificate?.type === "tree" ? fromCertificate(certificate, result.objective) : null)),
  ];
}
