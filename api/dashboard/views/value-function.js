import { chart } from "../charts.js";
import { h, part } from "../dom.js";
import { card, field, folded, note, row as line, select } from "../elements.js";
import { entries } from "../json.js";
import { expressionPieces, formulas, math, words } from "../math.js";
import { approximate, counted, exact, signed } from "../numbers.js";
import { amount, rich, table } from "../table.js";
import { pointCard, pointCell } from "./common.js";

// A formula with more characters is shown as text, which a browser lays out far sooner.
const LONGEST_TYPESET = 200_000;

export function cards(result) {
  const [rows, costs] = [entries(result.rows), entries(result.costs)];
  return [
    result.at.length > 0 && card("At the changes that you asked for", table("changes", ["Changes", "Status", "Optimum", "Solution"], result.at,
      (entry) => [pointCell(entry.changes, true), entry.status, amount(entry.value), pointCell(entry.solution)])),
    rows.length > 0 && card("The optimum as one right-hand side changes", chosen("Row", rows, (name, row) => rowDetail(name, row, result), (row) => row.next_improvement)),
    rows.length > 0 && card("What each row is worth", summary(rows, result)),
    costs.length > 0 && card("How far each cost can move", note("Within these changes, the plan below stays optimal."), costRanges(costs)),
    costs.length > 0 && card("The optimum as one cost changes", chosen("Variable", costs, (name, cost) => costDetail(name, cost, result))),
    pointCard(result.status === "optimal" ? "The optimal plan" : "The best plan found", result.solution),
    (rows.length > 0 || result.formula) && card("Closed form",
      result.formula ? formula(result.formula) : note(`There is none, since ${result.formula_omitted ?? "a limit came first"}.`),
      result.lp_formula && folded("That of the linear relaxation", () => formula(result.lp_formula))),
  ];
}

/** One of some named things at a time. The choice goes by name, so that it holds while the list changes. */
const chosen = (title, named, detail, isTelling = () => true) => part("chosen", (state, set) => {
  const [name, entry] = named.find(([one]) => one === state.name) ?? named.find(([, one]) => isTelling(one)) ?? named[0];
  state.name = name;
  const choice = select(named.map(([one]) => one), name, { name: title.toLowerCase(), onchange: ({ target }) => set({ name: target.value }) });
  return [named.length > 1 && line(field(title, choice)), detail(name, entry)];
});

function summary(rows, result) {
  const price = (row, direction) => amount(row.eventual_prices[direction]) ?? row.endings[direction];
  const tried = (row) => (!row.summarised ? "not known" : row.on_grid === false ? "all" : `multiples of ${exact(row.step ?? result.step)}`);
  const titles = ["Row", "Now", "Tightens for free by", "Least change that helps", "It gains", "Changes tried", "LP dual", "Eventual price up", "Eventual price down"];
  return table("rows", titles, rows, ([name, { next_improvement: next, ...row }]) => [
    name,
    amount(row.rhs, `${row.op} ${exact(row.rhs)}`),
    row.tightens_freely ? "any amount" : amount(row.free_tightening),
    !next ? row.summarised && "none" : row.improves_gradually ? "any" : amount(next.change, signed(next.change)),
    next && amount(next.gain, exact(next.gain) + (row.improves_gradually ? ` at ${signed(next.change)}` : "")),
    tried(row),
    amount(row.lp_dual),
    price(row, "up"),
    price(row, "down"),
  ], { keyOf: ([name]) => name });
}

const costRanges = (costs) => table("costs", ["Variable", "Cost", "From a change of", "To"], costs, ([name, { cost, range }]) => [name, amount(cost),
  ...[0, 1].map((side) => (!range ? "not known" : range[side] === null ? rich("no limit", undefined, side ? Infinity : -Infinity) : amount(range[side], signed(range[side]))))]);

/** Both ends of each segment. A gap stays open where there is no optimum. */
function ends(segments, value = "value", slope = "slope") {
  return segments.flatMap((segment) => {
    const [from, to, start] = [segment.from, segment.to, segment[value]].map(approximate);
    return start === null ? [[from, null]] : [[from, start], [to, start + approximate(segment[slope]) * (to - from)]];
  });
}

const trace = (name, points, more) => ({ name, x: points.map(([x]) => x), y: points.map(([, y]) => y), mode: "lines", ...more });

const present = ({ objective, status }, colours) => trace(status === "optimal" ? "now" : "best found now", [[0, approximate(objective)]],
  { mode: "markers", marker: { color: colours.text, size: 11, symbol: "circle-open", line: { width: 2 } } });

const stepTable = (steps) => folded(`The ${counted(steps.length, "step")} as a table`, () =>
  table("steps", ["From", "To", "Optimum at from", "Slope", "Solution"], steps,
    (step) => [amount(step.from), amount(step.to), amount(step.value) ?? step.status, amount(step.slope), pointCell(step.solution)]), { key: "steps" });

function rowDetail(name, row, result) {
  const spacing = row.step ?? result.step;
  const flat = row.steps.every((step) => step.slope === 0);
  const open = (side) => row.bounds.flatMap((stretch) => [...ends([stretch], side, `${side}_slope`), [null, null]]);
  const apart = row.steps.flatMap((step, index) =>
    [...(index && approximate(step.from) - approximate(row.steps[index - 1].to) > 1.5 * approximate(spacing) ? [[null, null]] : []), ...ends([step])]);
  const shape = !flat ? "linear" : row.op === ">=" ? "vh" : "hv";
  const build = (colours) => ({
    traces: [
      trace("linear relaxation", ends(row.lp_steps), { line: { color: colours.second, dash: "dot" } }),
      trace(String(apart) === String(ends(row.lp_steps)) ? "optimum" : "integer optimum", apart, { mode: "lines+markers", marker: { size: 4 }, line: { color: colours.accent, shape } }),
      ...(row.bounds.length ? [trace("bounds where still open", [...open("lower"), ...open("upper")], { line: { color: colours.faint } })] : []),
      present(result, colours),
    ],
    x: { title: `change of ${name} from ${exact(row.rhs)}` },
    y: { title: "optimum" },
    height: 340,
  });
  const periods = ["up", "down"].filter((direction) => row.periods[direction]).map((direction) => {
    const { p, q, from } = row.periods[direction];
    const pattern = q === 0 && p === spacing ? "the optimum stays the same" : `every further ${exact(p)} is worth ${exact(q)}`;
    return ` Going ${direction}${from === null ? "" : ` from a change of ${exact(from)}`}, ${pattern}.`;
  });
  return [
    chart(`The optimum against the change of ${name}, beside the linear relaxation`, build),
    spacing != null && note(`The optimum is found at multiples of ${exact(spacing)}, and the line only joins those.`, periods),
    stepTable(row.steps),
  ];
}

const costDetail = (name, { cost, steps, complete }, result) => [
  chart(`The optimum against the change of the cost of ${name}`, (colours) => ({
    traces: [trace("optimum", ends(steps), { mode: "lines+markers", line: { color: colours.accent } }), present(result, colours)],
    x: { title: `change of the cost of ${name} from ${exact(cost)}` },
    y: { title: "optimum" },
  })),
  !complete && note("A limit ended the work before all the steps were found."),
  stepTable(steps),
];

function formula({ tree, text }) {
  if (text.length > LONGEST_TYPESET) return folded(`As ${counted(text.length, "character")} of text`, () => h("pre", { tabindex: 0 }, text));
  const scenarios = ["min", "max"].includes(tree.op) ? tree.arguments : [tree];
  const best = scenarios.length > 1 ? `the ${tree.op === "min" ? "least" : "greatest"} of those lines that apply` : "as follows";
  return [
    note(`With d the change of each row, the optimum is ${best}. Otherwise the model is infeasible.`),
    formulas("scenarios", scenarios, (scenario) => {
      const [value, ...conditions] = scenario.op === "when" ? scenario.arguments : [scenario];
      const condition = (node, index) => h("span", { class: "indented" }, math(words(index ? "and  " : "if  "), ...expressionPieces(node)));
      return [math(...expressionPieces(value)), conditions.map(condition)];
    }),
  ];
}
