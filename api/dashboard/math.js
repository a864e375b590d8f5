// Typesetting with MathML, built from a result's own structure.

import { fill, h, scrolling } from "./dom.js";
import { approximate, ratio, short } from "./numbers.js";

const RELATIONS = { "<=": "≤", ">=": "≥", "=": "=" };
const MOST_TERMS = 14;
const LONGEST_FRACTION = 24;

export const m = (tag, properties, ...children) =>
  fill(document.createElementNS("http://www.w3.org/1998/Math/MathML", tag), properties, children);
export const math = (...children) => m("math", { displaystyle: "true" }, children);
export const operator = (symbol) => m("mo", { stretchy: "false" }, symbol);
export const words = (text) => m("mtext", null, text.replaceAll(" ", "\u00a0"));
export const bracketed = (kind, ...children) => m("mrow", { class: kind }, children);
export const formulas = (...lines) => scrolling(h("div", { class: "formulas" }, lines));
export const joined = (parts, between) => parts.map((part, index) => [index > 0 && between(), part]);

export function name(text) {
  const [, letter, index] = text.match(/^([a-zA-Z]|lambda)_?(\d+)$/) ?? [];
  if (!letter) return m("mi", null, text);
  return m("msub", null, m("mi", null, letter === "lambda" ? "λ" : letter), m("mn", null, index));
}

const isNegative = (value) => String(value).startsWith("-");
const size = (value) => String(value).replace("-", "");

export function number(value) {
  const [above, below] = size(value).split("/");
  const digits = !below ? m("mn", null, above)
    : above.length + below.length > LONGEST_FRACTION ? m("mn", null, `${short(approximate(size(value)))}…`)
    : m("mfrac", { displaystyle: "false" }, m("mn", null, above), m("mn", null, below));
  return isNegative(value) ? m("mrow", null, operator("−"), digits) : digits;
}

/** Pairs of a factor and what it multiplies, or null for a constant. */
export function sum(pairs) {
  const nonzero = pairs.filter(([factor]) => size(factor) !== "0");
  const parts = nonzero.slice(0, MOST_TERMS).map(([factor, thing], index) => [
    isNegative(factor) ? operator("−") : index > 0 && operator("+"),
    (!thing || size(factor) !== "1") && [number(size(factor)), thing && m("mspace", { width: "0.2em" })],
    thing,
  ]);
  const rest = nonzero.length > MOST_TERMS && [operator("+"), words(`${nonzero.length - MOST_TERMS} more terms`)];
  return m("mrow", null, parts.length ? parts : number(0), rest);
}

export const linear = (terms, constant = 0, symbol = name) =>
  sum([...Object.entries(terms).map(([variable, factor]) => [factor, symbol(variable)]), [constant, null]]);

export function relation(row, symbol = name) {
  const modulus = row.modulus != null && [words("  (mod "), number(row.modulus), words(")")];
  return m("mrow", null, linear(row.terms, 0, symbol), operator(modulus ? "≡" : RELATIONS[row.op]), number(row.rhs), modulus);
}

export const matrix = (rows) =>
  m("mtable", { class: "matrix" }, rows.map((row) => m("mtr", null, row.map((entry) => m("mtd", null, number(entry))))));

/** A node of a value function's formula. */
export function expression(node) {
  const [first, ...others] = node.arguments ?? [];
  switch (node.op) {
    case "number": return number(node.value);
    case "change": return m("msub", null, m("mi", null, "d"), m("mtext", null, node.row));
    case "sum": return sum(node.arguments.map(product));
    case "times": return sum([product(node)]);
    case "floor": case "ceil": return bracketed(node.op, expression(first));
    case "nonnegative": return m("mrow", null, expression(first), operator("≥"), number(0));
    case "integer": return m("mrow", null, expression(first), operator("∈"), m("mi", null, "ℤ"));
    case "when": return m("mrow", null, expression(first), words("  if  "), joined(others.map(expression), () => words("  and  ")));
    default: return m("mrow", null, m("mi", null, node.op), bracketed("group", joined(node.arguments.map(expression), () => words(",   "))));
  }
}

function product(node) {
  if (node.op === "number") return [node.value, null];
  if (node.op !== "times") return [1, expression(node)];
  const [inner] = node.arguments;
  const [above, below] = ratio(node.value);
  if (below > 1n && (above === 1n || above === -1n)) return [above, m("mfrac", null, expression(inner), number(below))];
  return [node.value, inner.op === "sum" ? bracketed("group", expression(inner)) : expression(inner)];
}
