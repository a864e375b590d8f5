import { chart } from "../charts.js";
import { card, columns, folded, h, note, prose, table } from "../dom.js";
import { math, relation } from "../math.js";
import { approximate, counted, exact, short } from "../numbers.js";
import { NO_ANSWER, proved, roundsChart } from "./common.js";

export function sentence(result) {
  const cuts = counted(result.cuts.length, "cut");
  if (result.status === "unknown") return NO_ANSWER;
  if (result.status === "infeasible") return `The model has no solution.${proved(result)}`;
  if (result.point) return result.cuts.length ? `Your point violates ${cuts}.${proved(result)}` : "No cut was found that your point violates.";
  if (!result.cuts.length) return `No cut strengthens the model${result.bound === null ? "" : `, whose bound is ${exact(result.bound)}`}.`;
  return `With ${cuts}, the bound moves from ${exact(result.lp_bound) ?? "none"} to ${exact(result.bound) ?? "none"}.${proved(result)}`;
}

function derivation({ derivation: steps }) {
  const weights = Object.entries(steps.multipliers);
  return weights.length ? folded(steps.text, () => table(["Row", "Multiplier"], weights, ([row, weight]) => [row, exact(weight)])) : steps.text;
}

const cutTable = (cuts) => table(["Name", "Inequality", "Family", "Violation", "Derivation"], cuts, (cut) =>
  [cut.name, math(relation(cut)), h("span", { class: "nowrap" }, cut.family), short(approximate(cut.violation)), prose(derivation(cut))], 15);

export function cards(result) {
  const families = Object.entries(result.families).sort(([, first], [, second]) => first - second);
  const byFamily = (colours) => ({
    traces: [{ type: "bar", orientation: "h", y: families.map(([name]) => name), x: families.map(([, count]) => count), marker: { color: colours.accent } }],
    x: { title: "cuts", dtick: Math.ceil(families.at(-1)[1] / 8) },
    y: { ticksuffix: " " },
  });
  return [
    columns(
      result.rounds.length > 0 && card("Bound by round", roundsChart([{ round: 0, bound: result.lp_bound }, ...result.rounds])),
      families.length > 0 && card("Cuts by family", chart("How many cuts each family gave", byFamily)),
    ),
    result.cuts.length > 0 && card("Cuts", cutTable(result.cuts),
      result.lemmas.length > 0 && folded(`${counted(result.lemmas.length, "lemma")} on which derivations rest`, () => cutTable(result.lemmas))),
    result.scenario_cuts.length > 0 && card("Scenario cuts", note("Each holds only in its scenario, so none is added to the model."),
      table(["Inequality", "Scenario"], result.scenario_cuts, (cut) => [math(relation(cut)), cut.scenario.map((row) => h("div", null, math(relation(row))))])),
  ];
}
