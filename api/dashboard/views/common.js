// What several kinds show in the same way.

import { chart, stairs } from "../charts.js";
import { h, part } from "../dom.js";
import { button, card, note } from "../elements.js";
import { entries } from "../json.js";
import { formulas, relation } from "../math.js";
import { approximate, counted, exact } from "../numbers.js";
import { amount, rich, table } from "../table.js";

const VALUES_AT_FIRST = 12;

const isNonzero = ([, value]) => value !== 0;
const assignment = ([name, value]) => `${name} = ${exact(value)}`;

export const yesOrNo = (value) => (value == null ? "not decided" : value ? "yes" : "no");

/** Names in a line, of which a long one opens on request. */
export const listed = (texts, otherwise = "none") => part("listed", ({ whole = false }, set) => {
  const left = whole ? 0 : texts.length - VALUES_AT_FIRST;
  return [
    texts.slice(0, left > 0 ? VALUES_AT_FIRST : Infinity).join(", ") || otherwise,
    left > 0 && [" ", button(`and ${left} more`, () => set({ whole: true }), { class: "small" })],
  ];
}, { class: "prose" });

export const listCell = (texts, otherwise) => rich(texts.join(", "), () => listed(texts, otherwise));

/** Without `zeros`, it leaves those out and says so. */
export function pointCell(point, zeros = false) {
  if (!point) return null;
  const all = entries(point);
  const shown = zeros ? all : all.filter(isNonzero);
  return listCell([...shown.map(assignment), ...(shown.length && shown.length < all.length ? ["the others 0"] : [])], "all 0");
}

/** `more` are further columns, as pairs of a title and numbers by variable. */
export function pointCard(title, point, more = []) {
  if (!point) return null;
  const all = entries(point);
  const zeros = all.length - all.filter(isNonzero).length;
  return card(title, part("point", ({ hidesZeros = false }, set) => [
    table("variables", ["Variable", "Value", ...more.map(([name]) => name)], hidesZeros ? all.filter(isNonzero) : all,
      ([name, value]) => [name, amount(value), ...more.map(([, numbers]) => amount(numbers[name]))], { keyOf: ([name]) => name }),
    zeros > 0 && h("label", { class: "choice" },
      h("input", { type: "checkbox", name: "hide-zeros", checked: hidesZeros, onchange: ({ target }) => set({ hidesZeros: target.checked }) }),
      `Hide the ${counted(zeros, "variable that is", "variables that are")} 0`),
  ]));
}

export const numberTable = (name, titles, numbers) => table(name, titles, entries(numbers), ([key, value]) => [key, amount(value)]);

export const rowFormulas = (rows) => formulas("rows", rows, (row) => relation(row));

export function certificateCard(certificate, page) {
  const weights = certificate?.multipliers ?? certificate?.ray;
  const meaning = {
    farkas: "The sum of the rows with these weights cannot be met within the variables' bounds.",
    lattice: certificate?.text,
    ray: "Any whole multiple of this can be added to the solution, and each improves the objective.",
    rounding: `No value that ${certificate?.variable ?? certificate?.row} can take lies between its two sides.`,
    vipr: `The proof has ${certificate?.steps} steps.`,
  }[certificate?.type];
  const hasFile = page.job.finished_at && page.job.artifacts.includes("proof.vipr");
  return (meaning || hasFile) && card("Certificate", meaning && note(meaning),
    weights && numberTable("weights", certificate.ray ? ["Variable", "Step"] : ["Row", "Weight"], weights),
    hasFile && [note("Any checker of the VIPR format can confirm it, without Sublattice."), h("p", null, page.download("proof.vipr"))]);
}

/** `rounds` have `round` and `bound`. */
export function roundsChart(rounds) {
  return chart("The bound after each round", (colours) => ({
    traces: [stairs("bound", rounds.map((entry) => entry.round), rounds.map((entry) => approximate(entry.bound)), colours.accent)],
    x: { title: "round", dtick: Math.ceil(rounds.length / 12) },
    y: { title: "bound" },
  }));
}
