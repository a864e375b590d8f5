import { card, columns, note, table } from "../dom.js";
import { formulas, linear, math, name, operator } from "../math.js";
import { counted, exact } from "../numbers.js";
import { NO_ANSWER, certificateCard, proved, roundsChart, rowFormulas } from "./common.js";

const MOST_SHOWN = 30;

export function sentence({ problem, ...result }) {
  if (result.status === "infeasible") return `The model has no integer solution.${proved(result)}`;
  if (!problem) return result.estimate ? `The new model would need about ${counted(Math.round(result.estimate), "variable")}, which is too many.` : NO_ANSWER;
  const sizes = `${counted(Object.keys(problem.variables).length, "variable")} and ${counted(problem.constraints.length, "row")}`;
  return `The ${result.method} method gives an equivalent model with ${sizes}.${result.bound == null ? "" : ` Its linear bound is ${exact(result.bound)}.`}`;
}

export function cards({ problem, mapping, certificate, rounds }) {
  const changed = Object.entries(mapping ?? {}).filter(([old, form]) => form.constant !== 0 || form.terms[old] !== 1 || Object.keys(form.terms).length > 1);
  return [
    certificateCard(certificate),
    rounds.length > 1 && columns(card("Bound by round", roundsChart(rounds)),
      card("Size by round", table(["Round", "Modulus", "Columns", "Rows", "Bound"], rounds, (entry) => [entry.round, entry.modulus, entry.columns, entry.rows, exact(entry.bound)], 7))),
    changed.length > 0 && card("The way back to your variables",
      formulas(changed.slice(0, MOST_SHOWN).map(([old, form]) => math(name(old), operator("="), linear(form.terms, form.constant)))),
      changed.length > MOST_SHOWN && note(`And ${changed.length - MOST_SHOWN} more.`)),
    problem && card("The new model", Object.keys(problem.objective ?? {}).length > 0 &&
      formulas(math(name(problem.sense), operator(" "), linear(problem.objective, problem.constant))), rowFormulas(problem.constraints)),
  ];
}
