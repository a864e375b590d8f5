// JSON as it was written. JavaScript would put keys such as "10" and "2" in the order of their values, and round numbers.

const TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|-?\d[\d.eE+-]*/g;
const NUMERIC_KEY = /"\d+"\s*:/;
// Stands before a key that must keep its place, and is the key of a number that must keep its digits.
const MARK = "\uffff";

const orders = new WeakMap();

/** A number with all the digits that it was written with. */
export class Digits {
  constructor(text) {
    this.text = text;
  }

  toString() {
    return this.text;
  }
}

/** With `digits`, numbers become `Digits`. Read the objects with `entries`. */
export function parse(text, { digits = false } = {}) {
  if (!digits && !NUMERIC_KEY.test(text)) return JSON.parse(text);
  const marked = text.replace(TOKEN, (token, string, colon) =>
    (!string ? (digits ? `{"${MARK}":"${token}"}` : token) : colon && NUMERIC_KEY.test(token) ? `"${MARK}${token.slice(1)}` : token));
  return JSON.parse(marked, (_, value) => {
    if (value?.constructor !== Object) return value;
    return MARK in value ? new Digits(value[MARK]) : ordered(Object.entries(value).map(([name, member]) => [name.replace(MARK, ""), member]));
  });
}

export function ordered(pairs) {
  const object = Object.fromEntries(pairs);
  orders.set(object, pairs.map(([name]) => name));
  return object;
}

export const keys = (object) => orders.get(object) ?? Object.keys(object ?? {});
export const entries = (object) => keys(object).map((name) => [name, object[name]]);

/** With an `indent`, only a short list or object stays on one line. */
export function write(value, indent = null) {
  if (value instanceof Digits) return value.text;
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  const isList = Array.isArray(value);
  const [opening, closing] = isList ? "[]" : "{}";
  const inner = indent === null ? null : `${indent} `;
  const members = isList ? value.map((member) => write(member, inner)) : entries(value).map(([name, member]) => `${JSON.stringify(name)}: ${write(member, inner)}`);
  const flat = members.join(", ");
  const isFlat = indent === null || flat.length < 70 || (isList && !/^[[{]/.test(flat));
  return opening + (isFlat ? flat : `\n${inner}${members.join(`,\n${inner}`)}\n${indent}`) + closing;
}
