import { card, columns } from "../elements.js";
import { entries, keys } from "../json.js";
import { definition, formulas, words } from "../math.js";
import { amount, table } from "../table.js";
import { certificateCard, roundsChart, rowFormulas } from "./common.js";

export function cards({ problem, mapping, certificate, rounds }, page) {
  const changed = entries(mapping).filter(([old, form]) => form.constant !== 0 || form.terms[old] !== 1 || keys(form.terms).length > 1);
  const roundCells = (entry) => [entry.round, String(entry.modulus ?? ""), entry.columns, entry.rows, amount(entry.bound)];
  return [
    certificateCard(certificate, page),
    rounds.length > 1 && columns(card("Bound by round", roundsChart(rounds)),
      card("Size by round", table("rounds", ["Round", "Modulus", "Columns", "Rows", "Bound"], rounds, roundCells, { atFirst: 7 }))),
    changed.length > 0 && card("The way back to your variables", formulas("mapping", changed, ([old, form]) => definition(old, form.terms, form.constant))),
    problem && card("The new model",
      keys(problem.objective).length > 0 && definition(() => words(`objective to ${problem.sense}imise`), problem.objective, problem.constant),
      rowFormulas(problem.constraints)),
  ];
}
