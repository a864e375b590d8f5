import { chart } from "../charts.js";
import { h } from "../dom.js";
import { card, columns, folded, note } from "../elements.js";
import { keys } from "../json.js";
import { relation, rowsCell } from "../math.js";
import { approximate, counted, rounded } from "../numbers.js";
import { amount, rich, table } from "../table.js";
import { numberTable, roundsChart } from "./common.js";

/** The derivation stands under its cut, where it is in view however long the cut is. */
const withDerivation = ({ derivation: steps, ...cut }) => rich(`${rowsCell([cut]).text}. ${steps.text}`, () => h("div", { class: "stack derived" },
  relation(cut),
  keys(steps.multipliers).length ? folded(steps.text, () => numberTable("multipliers", ["Row", "Multiplier"], steps.multipliers)) : note(steps.text)));

const cutTable = (name, cuts) => table(name, ["Name", "Inequality, and how it is derived", "Family", "Violation"], cuts, (cut) =>
  [cut.name, withDerivation(cut), cut.family, amount(cut.violation, rounded(approximate(cut.violation), 3))], { atFirst: 15 });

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
    result.cuts.length > 0 && card("Cuts", cutTable("cuts", result.cuts), result.lemmas.length > 0 &&
      folded(`${counted(result.lemmas.length, "lemma")} on which derivations rest`, () => cutTable("lemmas", result.lemmas), { key: "lemmas" })),
    result.scenario_cuts.length > 0 && card("Scenario cuts", note("Each holds only in its scenario, so none is added to the model."),
      table("scenario cuts", ["Rank", "Inequality", "Scenario"], result.scenario_cuts, (cut) => [cut.rank ?? 1, rowsCell([cut]), rowsCell(cut.scenario, "always")])),
  ];
}
