import { card, columns, facts, note } from "../elements.js";
import { entries } from "../json.js";
import { approximate, exact, rounded, signed } from "../numbers.js";
import { amount, table } from "../table.js";
import { certificateCard, pointCard, pointCell, yesOrNo } from "./common.js";
import { fromCertificate, treeCard } from "./tree.js";

export const improves = true;

export function cards(result, page) {
  const { certificate, solutions, approximate_solution: near, repair } = result;
  return [
    columns(
      conflictCard(result),
      repair && repairCard(repair),
      repair && pointCard("The plan after the repair", repair.solution),
      pointCard("Solution", result.solution, result.reduced_costs ? [["Reduced cost", result.reduced_costs]] : []),
      result.rows && rowsCard(result.rows),
      result.method && methodCard(result),
      certificateCard(certificate, page),
      near && pointCard(`A point that misses ${near.violates} by only ${exact(near.violation)}`, near.solution),
    ),
    solutions?.length > 0 && card("Solutions", table("solutions", ["#", "Values"], solutions, (point, index) => [index + 1, pointCell(point)])),
    result.improvements?.length > 0 && card("Improvements",
      table("improvements", ["#", "Value"], result.improvements, (step, index) => [index + 1, amount(step.objective)])),
    treeCard(result.tree ?? (certificate?.type === "tree" ? fromCertificate(certificate, result.objective) : null)),
  ];
}

const methodCard = (result) => card("How it was found", facts([
  ["Method", result.backend ? `${result.method}, with ${result.backend}` : result.method],
  ["Bound", exact(result.bound)],
  ["Gap", result.gap != null && `${rounded(100 * approximate(result.gap), 3)}%`],
  ["Proof", result.proof],
  ["Tolerance", exact(result.tolerance)],
  ["Optimal solutions", exact(result.count)],
  ["More solutions", result.more != null && yesOrNo(result.more)],
]), result.reason && note(`Why this method: ${result.reason}.`));

const rowsCard = (rows) => card("Rows and their duals",
  note("A dual is the rate at which the objective changes with the row's right-hand side, while any integers stay as they are."),
  table("rows", ["Row", "Activity", "Slack", "Dual"], entries(rows), ([name, row]) => [name, amount(row.activity), amount(row.slack), amount(row.dual)]));

function conflictCard({ conflict, conflict_bounds: bounds, conflict_minimal: minimal }) {
  const parts = [...(conflict ?? []).map((name) => [name, "row"]), ...entries(bounds).flatMap(([name, sides]) => sides.map((side) => [name, `${side} bound`]))];
  return parts.length > 0 && card("Conflict",
    note("These cannot hold together. ", minimal === false ? "A limit ended the search, so fewer of the rows may conflict too." : "Without any one of the rows, the others can."),
    table("conflict", ["Name", "What it is"], parts, (entry) => entry));
}

const repairCard = ({ changes, total, proof, bound, objective }) => card("Repair",
  note(`With these changes of right-hand sides, ${exact(total)} in all, the model has a plan with the objective ${exact(objective)}. `,
    proof ? "No smaller total will do." : `A smaller total may do${bound == null ? "" : `, but none under ${exact(bound)}`}.`),
  table("changes", ["Row", "Change"], entries(changes), ([name, change]) => [name, amount(change, signed(change))]));
