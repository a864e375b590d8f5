import { chart } from "../charts.js";
import { card, field, folded, h, note, select, show, table } from "../dom.js";
import { expression, formulas, m, math, words } from "../math.js";
import { approximate, counted, exact, signed } from "../numbers.js";
import { NO_ANSWER, pointText, proved } from "./common.js";

const MOST_SCENARIOS = 12;
const LONGEST_FORMULA = 20_000;

export function sentence(result) {
  if (result.status === "unknown") return NO_ANSWER;
  if (result.objective === null) return `As it stands the model is ${result.status}. The steps show where that changes.`;
  const rows = Object.entries(result.rows);
  const [name, { next_improvement: next }] = rows.find(([, row]) => row.next_improvement) ?? [null, {}];
  const gain = next ? ` Changing ${name} by ${signed(next.change)} improves it by ${exact(next.gain)}, and no smaller change helps.`
    : rows.length && rows.every(([, row]) => row.summarised) ? " No change of one of these rows improves it." : "";
  return `The optimum is ${exact(result.objective)}.${gain}${proved(result)}`;
}

export function cards(result) {
  const rows = Object.entries(result.rows);
  const detail = h("div", { class: "stack" });
  const choose = (index) => show(detail, rowDetail(...rows[index], result));
  if (rows.length) choose(0);
  return [
    rows.length > 0 && card("The optimum as one right-hand side changes",
      rows.length > 1 && h("div", { class: "row" }, field("Row", select(rows.map(([name], index) => [index, name]), 0, { onchange: ({ target }) => choose(target.value) }))),
      detail),
    rows.length > 0 && card("What each row is worth", summary(rows)),
    result.at.length > 0 && card("At the changes that you asked for", table(["Changes", "Status", "Optimum", "Solution"], result.at,
      (entry) => [pointText(entry.changes, true), entry.status, exact(entry.value), entry.solution && pointText(entry.solution)])),
    card("Closed form", result.formula ? formula(result.formula) : note(`Left out: ${result.formula_omitted ?? "a limit came first"}.`),
      result.lp_formula && folded("That of the linear relaxation", () => formula(result.lp_formula))),
  ];
}

function summary(rows) {
  const price = (row, direction) => exact(row.eventual_prices[direction]) ?? row.endings[direction];
  return table(["Row", "Now", "Tightens for free by", "Next improvement", "LP dual", "Eventual price up", "down"], rows, ([name, row]) => [
    name,
    `${row.op} ${row.rhs}`,
    row.tightens_freely ? "any amount" : exact(row.free_tightening),
    row.next_improvement ? `${exact(row.next_improvement.gain)} at ${signed(row.next_improvement.change)}` : row.summarised ? "none" : null,
    exact(row.lp_dual),
    price(row, "up"),
    price(row, "down"),
  ]);
}

/** Both ends of each segment. A gap stays open where there is no optimum. */
function ends(segments, value = "value", slope = "slope") {
  return segments.flatMap((segment) => {
    const [from, to, start] = [segment.from, segment.to, segment[value]].map(approximate);
    return start === null ? [[from, null]] : [[from, start], [to, start + approximate(segment[slope]) * (to - from)]];
  });
}

function rowDetail(name, row, result) {
  const trace = (title, points, more) => ({ name: title, x: points.map(([x]) => x), y: points.map(([, y]) => y), mode: "lines", ...more });
  const flat = row.steps.every((step) => step.slope === 0);
  const open = (side) => row.bounds.flatMap((part) => [...ends([part], side, `${side}_slope`), [null, null]]);
  const apart = row.steps.flatMap((step, index) =>
    [...(index && approximate(step.from) - approximate(row.steps[index - 1].to) > 1.5 * approximate(result.step) ? [[null, null]] : []), ...ends([step])]);
  const build = (colours) => ({
    traces: [
      trace("linear relaxation", ends(row.lp_steps), { line: { color: colours.second, dash: "dot" } }),
      trace("integer optimum", apart, { mode: "lines+markers", marker: { size: 4 }, line: { color: colours.accent, shape: !flat ? "linear" : row.op === ">=" ? "vh" : "hv" } }),
      ...(row.bounds.length ? [trace("bounds where still open", [...open("lower"), ...open("upper")], { line: { color: colours.faint } })] : []),
      trace("now", [[0, approximate(result.objective)]], { mode: "markers", marker: { color: colours.text, size: 11, symbol: "circle-open", line: { width: 2 } } }),
    ],
    x: { title: `change of ${name} from ${row.rhs}` },
    y: { title: "optimum" },
    height: 340,
  });
  const periods = ["up", "down"].filter((direction) => row.periods[direction]).map((direction) => {
    const { p, q, from } = row.periods[direction];
    return `Going ${direction}${from === null ? "" : ` from a change of ${exact(from)}`}, ${q === 0 && p === result.step ? "the optimum stays the same" : `every further ${exact(p)} is worth ${exact(q)}`}. `;
  });
  return [
    chart(`The optimum against the change of ${name}, beside the linear relaxation`, build),
    periods.length > 0 && note(periods),
    folded(`The ${counted(row.steps.length, "step")} as a table`, () => table(["From", "To", "Optimum at from", "Slope", "Solution"], row.steps,
      (step) => [exact(step.from), exact(step.to), exact(step.value) ?? step.status, exact(step.slope), step.solution && pointText(step.solution)])),
  ];
}

function formula({ tree, text }) {
  if (text.length > LONGEST_FORMULA) return note(`It has ${counted(text.length, "character")}. The result's download holds it whole.`);
  const scenarios = ["min", "max"].includes(tree.op) ? tree.arguments : [tree];
  const indented = (...parts) => m("math", { displaystyle: "true", class: "indented" }, parts);
  const lines = scenarios.slice(0, MOST_SCENARIOS).map((scenario) => {
    const [value, ...conditions] = scenario.op === "when" ? scenario.arguments : [scenario];
    return [math(expression(value)), conditions.map((condition, index) => indented(words(index ? "and  " : "if  "), expression(condition)))];
  });
  const best = scenarios.length > 1 ? `the ${tree.op === "min" ? "least" : "greatest"} of those lines that apply` : "as follows";
  return [note(`With d the change of each row, the optimum is ${best}. Otherwise the model is infeasible.`), formulas(lines),
    scenarios.length > MOST_SCENARIOS && note(`And ${scenarios.length - MOST_SCENARIOS} more, in the result's download.`)];
}
