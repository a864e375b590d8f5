import { card, columns, facts, folded, note } from "../elements.js";
import { entries, ordered } from "../json.js";
import { bracketed, definition, formulas, m, math, matrix, name, operator, relation, rowsCell, words } from "../math.js";
import { exact } from "../numbers.js";
import { amount, table } from "../table.js";
import { listed, pointCard } from "./common.js";

const LARGEST_OPEN_MATRIX = 12;

export const improves = true;

function formulaCard({ formula, corrections }) {
  const moved = (correction) => bracketed("group", name(correction.replace("u", "b")), operator("+"), name(correction));
  const costs = ordered(corrections.map((correction) => [correction.name, correction.cost]));
  return card("As a formula of the right-hand sides",
    note("Of the corrections u that meet the congruences, take those that worsen the objective least. Each b is the right side of its tight row below."),
    definition(() => words("change of the objective"), costs),
    formulas("congruences", formula.congruences ?? [], (row) => relation(row, moved)),
    formulas("variables", entries(formula.solution), ([variable, terms]) => definition(variable, terms, 0, moved)));
}

export function cards(result) {
  const { group, normal_form: normal, facets } = result;
  const named = (title) => [m("mi", null, title), operator("="), matrix(normal[title])];
  const side = (entry) => rowsCell([{ terms: entry.terms, op: entry.side === "equal" ? "=" : ">=", rhs: entry.rhs }]);
  return [
    columns(
      pointCard("The cone's best point", result.solution),
      result.lp_bound !== null && card("The group", facts([
        ["Order", exact(group?.order)],
        ["Cyclic factors", group?.factors.join(" × ")],
        ["LP bound", exact(result.lp_bound)],
        ["Group bound", exact(result.bound)],
        ["Method", result.method],
      ]), result.violated.length > 0 && [note("The point breaks these constraints of the model:"), listed(result.violated)]),
    ),
    result.formula && formulaCard(result),
    result.corrections.length > 0 && card("Corrections",
      table("corrections", ["Correction", "Value", "Less than", "Objective for each unit", "Tight row"], result.corrections,
        (entry) => [entry.name, amount(entry.value), amount(entry.below), amount(entry.cost), side(entry)])),
    facets?.length > 0 && card("Facets of the corner polyhedron", table("facets", ["#", "In the corrections", "In your variables"], facets,
      (facet, index) => [index + 1, rowsCell([{ terms: facet.corrections, op: ">=", rhs: facet.at_least }]), rowsCell([facet.constraint])])),
    normal && card("Modified Hermite Normal Form",
      folded("The matrices", () => formulas("matrices", ["TAE", "E", "T"], (title) => math(named(title))), { open: normal.E.length <= LARGEST_OPEN_MATRIX })),
  ];
}
