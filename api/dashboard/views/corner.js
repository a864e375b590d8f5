import { card, columns, facts, note, table } from "../dom.js";
import { bracketed, formulas, linear, m, math, matrix, name, operator, relation, words } from "../math.js";
import { exact } from "../numbers.js";
import { NO_ANSWER, pointCard, proved } from "./common.js";

const MOST_SHOWN = 12;

export const improves = true;

export function sentence(result) {
  if (result.status === "infeasible") return `The model has no solution.${proved(result)}`;
  if (result.status === "unbounded") return `The objective improves without end.${proved(result)}`;
  if (result.status === "unknown") return NO_ANSWER;
  if (result.status === "feasible") return `The best point found in the cone has the value ${exact(result.objective)}. None is better than ${exact(result.bound)}.`;
  const meaning = result.solves_original ? "Its point solves the whole model." : "Its point breaks other constraints, so this is a bound on the model.";
  return `The optimum over the cone is ${exact(result.objective)}. ${meaning}${proved(result)}`;
}

function formulaCard({ formula, corrections }) {
  const side = (correction) => name(correction.replace("u", "b"));
  const moved = (correction) => bracketed("group", side(correction), operator("+"), name(correction));
  const costs = Object.fromEntries(corrections.map((correction) => [correction.name, correction.cost]));
  return card("As a formula of the right-hand sides", note("Take the cheapest corrections u that meet the congruences. Each b is the right side of its tight row below."),
    formulas(
      math(words("cost of the corrections"), operator("="), linear(costs)),
      (formula.congruences ?? []).slice(0, MOST_SHOWN).map((row) => math(relation(row, moved))),
      Object.entries(formula.solution).slice(0, MOST_SHOWN).map(([variable, terms]) => math(name(variable), operator("="), linear(terms, 0, moved))),
    ));
}

export function cards(result) {
  const { group, normal_form: normal } = result;
  const named = (title) => [m("mi", null, title), operator("="), matrix(normal[title]), words("      ")];
  return [
    columns(
      pointCard("The cone's best point", result.solution),
      result.lp_bound !== null && card("The group", facts([
        ["Order", exact(group?.order)],
        ["Cyclic factors", group?.factors.slice(0, MOST_SHOWN).join(" × ")],
        ["LP bound", exact(result.lp_bound)],
        ["Group bound", exact(result.bound)],
        ["Method", result.method],
      ]), result.violated.length > 0 && note(`The point breaks: ${result.violated.join("; ")}.`)),
    ),
    result.formula && formulaCard(result),
    result.corrections.length > 0 && card("Corrections", table(["", "Tight row", "Cost of a unit", "Less than", "Value"], result.corrections, (entry) =>
      [math(name(entry.name)), math(relation({ terms: entry.terms, op: entry.side === "equal" ? "=" : ">=", rhs: entry.rhs })), exact(entry.cost), exact(entry.below), exact(entry.value)])),
    normal && normal.E.length <= MOST_SHOWN && card("Modified Hermite Normal Form", formulas(math(["TAE", "E", "T"].map(named)))),
  ];
}
