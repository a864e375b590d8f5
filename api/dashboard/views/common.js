// What several kinds show in the same way.

import { chart, stairs } from "../charts.js";
import { card, note, prose, table } from "../dom.js";
import { formulas, math, relation } from "../math.js";
import { approximate, counted, exact } from "../numbers.js";

const MOST_ROWS = 30;
const MOST_VALUES = 12;
const PROOFS = {
  certificate: " This is proved, with a certificate that can be verified.",
  exact: " This is proved by an exact search.",
  numerical: " This rests on a floating-point search, so it is not a proof.",
};

export const NO_ANSWER = "There is no answer yet.";
export const proved = (result) => PROOFS[result.proof] ?? "";

const nonzero = (point) => Object.entries(point).filter(([, value]) => value !== 0);

export function pointText(point, zeros = false) {
  const pairs = zeros ? Object.entries(point) : nonzero(point);
  const rest = pairs.length > MOST_VALUES ? `, and ${pairs.length - MOST_VALUES} more` : "";
  return prose(pairs.slice(0, MOST_VALUES).map(([name, value]) => `${name} = ${value}`).join(", ") + rest || "all zero");
}

export function pointCard(title, point) {
  if (!point) return null;
  const values = nonzero(point);
  const zeros = Object.keys(point).length - values.length;
  return card(title, values.length > 0 && table(["Variable", "Value"], values, ([name, value]) => [name, exact(value)], 12),
    zeros > 0 && note(`${counted(zeros, "variable is", "variables are")} zero.`));
}

export function rowFormulas(rows) {
  return [formulas(rows.slice(0, MOST_ROWS).map((row) => math(relation(row)))), rows.length > MOST_ROWS && note(`And ${rows.length - MOST_ROWS} more rows.`)];
}

export function certificateCard(certificate) {
  const weights = certificate?.multipliers ?? certificate?.ray;
  const meaning = {
    farkas: "The sum of the rows with these weights cannot be met within the variables' bounds.",
    lattice: certificate?.text,
    ray: "Any whole multiple of this can be added to the solution, and each improves the objective.",
    rounding: `No value that ${certificate?.variable ?? certificate?.row} can take lies between its two sides.`,
    vipr: `A proof of ${certificate?.steps} steps in the VIPR format. It is the file proof.vipr.`,
  }[certificate?.type];
  return meaning && card("Certificate", note(meaning),
    weights && table(certificate.ray ? ["Variable", "Step"] : ["Row", "Weight"], Object.entries(weights), ([name, value]) => [name, exact(value)]));
}

/** `rounds` have `round` and `bound`. */
export function roundsChart(rounds) {
  return chart("The bound after each round", (colours) => ({
    traces: [stairs("bound", rounds.map((entry) => entry.round), rounds.map((entry) => approximate(entry.bound)), colours.accent)],
    x: { title: "round", dtick: Math.ceil(rounds.length / 12) },
    y: { title: "bound" },
  }));
}
