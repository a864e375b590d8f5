import { h } from "../dom.js";
import { card, folded, note } from "../elements.js";
import { entries } from "../json.js";
import { rowsCell } from "../math.js";
import { exact } from "../numbers.js";
import { amount, rich, table } from "../table.js";
import { listed, pointCell, rowFormulas, yesOrNo } from "./common.js";
import { setCard } from "./set-picture.js";

// A piece with more conditions than this gets a table of its own.
const MOST_IN_A_CELL = 12;

function conditions({ constraints }) {
  const cell = rowsCell(constraints, "every point");
  return constraints.length <= MOST_IN_A_CELL ? cell : rich(cell.text, () => folded(`${constraints.length} conditions`, () => rowFormulas(constraints)));
}

const pieceTable = (name, pieces) =>
  table(name, ["#", "Conditions", "For example"], pieces, (piece, index) => [index + 1, conditions(piece), pointCell(piece.witness)]);

const bounds = ([name, { lower, upper, type }]) => `${name} is ${type}${lower == null ? "" : ` from ${exact(lower)}`}${upper == null ? "" : ` up to ${exact(upper)}`}`;

export function cards(result) {
  const { pieces, vertices, inner, outer, problem, points, cuts, trace, keep } = result;
  return [
    (pieces?.length > 0 || outer) && [1, 2].includes(keep.length) && setCard(result),
    vertices && card("Vertices", table("vertices", ["#", ...keep], vertices, (vertex, index) => [index + 1, ...keep.map((name) => amount(vertex[name]))])),
    pieces?.length > 0 && card("A point belongs if it lies in any piece", pieceTable("pieces", pieces),
      result.isl && folded("In isl's notation", () => h("pre", { class: "wrapped", tabindex: 0 }, result.isl))),
    inner?.length > 0 && card("An approximation from inside", note("Every point of these pieces belongs to the set. Others may too."), pieceTable("inner pieces", inner)),
    outer && card("An approximation from outside", note("Every point of the set meets these conditions. Others may too."), rowFormulas(outer.constraints)),
    problem && card("A point belongs if the other variables can satisfy", rowFormulas(problem.constraints), listed(entries(problem.variables).map(bounds))),
    points.length > 0 && card("Your points", table("points", ["Point", "Belongs", "Witness"], points,
      ({ point, belongs, witness }) => [pointCell(point, true), yesOrNo(belongs), pointCell(witness, true)])),
    cuts?.length > 0 && card("Congruence cuts", table("cuts", ["Rank", "Eliminates", "Cut", "Where"], cuts,
      (cut) => [cut.rank, cut.eliminates, rowsCell([cut.inequality]), cut.congruence && rowsCell([cut.congruence])])),
    trace?.length > 0 && card("Steps", table("steps", ["#", "Variable", "What was done", "Rows"], trace, (step, index) =>
      [index + 1, step.variable, step.text ? rich(step.action, () => folded(step.action, () => h("pre", null, step.text))) : step.action, step.rows])),
  ];
}
