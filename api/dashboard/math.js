// Typesetting with MathML, built from a result's own structure.

import { fill, h, part } from "./dom.js";
import { button, growing } from "./elements.js";
import { entries } from "./json.js";
import { approximate, decimal, ratio, rounded } from "./numbers.js";
import { rich } from "./table.js";

const RELATIONS = { "<=": "≤", ">=": "≥", "=": "=" };
const TERMS_AT_FIRST = 14;
const LONGEST_FRACTION = 24;

export const m = (tag, properties, ...children) =>
  fill(document.createElementNS("http://www.w3.org/1998/Math/MathML", tag), properties ?? {}, children);
/** MathML cannot break a line, so each of these pieces is a formula of its own, and the page breaks between them. */
export const math = (...pieces) => h("span", { class: "formula" }, pieces.map((piece) => m("math", { displaystyle: "true" }, piece)));
export const operator = (symbol) => m("mo", { stretchy: "false" }, symbol);
export const words = (text) => m("mtext", null, text.replaceAll(" ", "\u00a0"));
export const bracketed = (kind, ...children) => m("mrow", { class: kind }, children);
export const formulas = (key, list, render) => growing(key, list, (entry, index) => h("div", { class: "line" }, render(entry, index)));
const joined = (parts, between) => parts.map((piece, index) => [index > 0 && between(), piece]);

export function name(text) {
  const [, letter, index] = text.match(/^([a-zA-Z]|lambda)_?(\d+)$/) ?? [];
  if (!letter) return m("mi", null, text);
  return m("msub", null, m("mi", null, letter === "lambda" ? "λ" : letter), m("mn", null, index));
}

const isNegative = (value) => String(value).startsWith("-");
const size = (value) => String(value).replace("-", "");

export function number(value) {
  const [above, below] = size(value).split("/");
  const digits = decimal(size(value)) !== null ? m("mn", null, decimal(size(value)))
    : above.length + below.length > LONGEST_FRACTION ? m("mn", null, `(≈ ${rounded(approximate(size(value))).replace("≈ ", "")})`)
    : m("mfrac", { displaystyle: "false" }, m("mn", null, above), m("mn", null, below));
  return isNegative(value) ? m("mrow", null, operator("−"), digits) : digits;
}

const infix = (symbol) => m("mo", { form: "infix" }, symbol);

/** From pairs of a factor and what it multiplies, or null for a constant: each term with its sign. */
function terms(pairs) {
  const written = pairs.filter(([factor]) => size(factor) !== "0").map(([factor, thing], index) => [
    index > 0 ? infix(isNegative(factor) ? "−" : "+") : isNegative(factor) && operator("−"),
    (!thing || size(factor) !== "1") && [number(size(factor)), thing && m("mspace", { width: "0.2em" })],
    thing,
  ]);
  return written.length ? written : [number(0)];
}

const sum = (pairs) => m("mrow", null, terms(pairs));

/** A linear form between two functions that give what stands before and after it. A long one opens on request. */
function linear(before, factors, constant, after, symbol) {
  const pairs = entries(factors);
  return part("linear", ({ whole = false }, set) => {
    const left = whole || pairs.length < TERMS_AT_FIRST + 3 ? 0 : pairs.length - TERMS_AT_FIRST;
    const shown = pairs.slice(0, pairs.length - left).map(([variable, factor]) => [factor, symbol(variable)]);
    return [
      math(...before(), ...terms([...shown, [constant, null]])),
      left > 0 && button(`+ ${left} more terms`, () => set({ whole: true }), { class: "small" }),
      math(...after()),
    ];
  }, { class: "formula" });
}

/** `left` is a name, or a function that gives what stands for it. */
export const definition = (left, factors, constant = 0, symbol = name) =>
  linear(() => [[typeof left === "string" ? name(left) : left(), infix("=")]], factors, constant, () => [], symbol);

export function relation(row, symbol = name) {
  const modulus = () => row.modulus != null && [words("  (mod "), number(row.modulus), words(")")];
  const side = () => [[infix(row.modulus == null ? RELATIONS[row.op] : "≡"), number(row.rhs), modulus()]];
  return linear(() => [], row.terms, 0, side, symbol);
}

const asText = (row) =>
  `${entries(row.terms).map(([variable, factor]) => `${decimal(factor) ?? factor} ${variable}`).join(" + ").replaceAll("+ -", "- ") || 0} ${row.op} ${
    decimal(row.rhs) ?? row.rhs}${row.modulus == null ? "" : ` (mod ${row.modulus})`}`;

/** Rows as one cell of a table. */
export const rowsCell = (rows, otherwise = "") =>
  (rows.length ? rich(rows.map(asText).join(", "), () => h("div", { class: "conditions" }, rows.map((row) => relation(row)))) : otherwise);

export const matrix = (rows) =>
  m("mtable", { class: "matrix" }, rows.map((row) => m("mtr", null, row.map((entry) => m("mtd", null, number(entry))))));

/** A node of a value function's formula. */
function expression(node) {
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

/** The same in pieces, between which a line may break. */
export const expressionPieces = (node) => (node.op === "sum" ? terms(node.arguments.map(product))
  : ["min", "max"].includes(node.op) ? [[m("mi", null, node.op), operator("(")], ...node.arguments.flatMap((inner, index) =>
    [...expressionPieces(inner), index + 1 < node.arguments.length ? words(",   ") : operator(")")])]
  : [expression(node)]);
