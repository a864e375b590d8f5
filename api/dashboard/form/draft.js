// What the user has put into the form. It outlives the page, so that Back and a reload lose nothing.
//
// An option is the text that was typed, or a list or object of such texts. The server parses them, so no digit is lost.

import { idempotencyKey } from "../api.js";
import { entries, ordered, parse, write } from "../json.js";

const SAVED = "sublattice-draft";
export const LIMITS = ["seconds", "memory_mb", "threads", "workers"];

/**
 * `source` names the file that `text` came from. `file` is a model that is too large to edit, or no text.
 * `tables` has a file for each table of a kind that takes some.
 * `borrowed` names the options that came with an example or a request, and do not belong to another model.
 */
const blank = () => ({ kind: "solve", example: "", source: "", text: "", file: null, tables: {}, options: {}, borrowed: [], settings: {}, labels: [], webhook: null });

export const draft = { ...blank(), ...parse(sessionStorage.getItem(SAVED) ?? "{}", { digits: true }) };
let key = null;

export function change(changes) {
  Object.assign(draft, changes);
  key = null;
  try {
    sessionStorage.setItem(SAVED, write({ ...draft, file: null, tables: {} }));
  } catch {
    sessionStorage.removeItem(SAVED); // too large for a reload, though Back still has it
  }
}

export const clear = () => change(blank());

/** The same until the form changes or its job is stored, so that pressing Submit again after a lost reply makes no second job. */
export const submissionKey = () => (key ??= idempotencyKey());

export function setOption(name, value) {
  change({ options: { ...draft.options, [name]: value }, borrowed: draft.borrowed.filter((other) => other !== name) });
}

export function replaceModel(changes) {
  const own = entries(draft.options).filter(([name]) => !draft.borrowed.includes(name));
  change({ example: "", source: "", text: "", file: null, options: Object.fromEntries(own), borrowed: [], ...changes });
}

export function jsonIn(text) {
  try {
    return /^\s*\{/.test(text) ? parse(text, { digits: true }) : null;
  } catch {
    return null;
  }
}

/** Fill the whole form from a request. */
export function takeRequest({ kind = draft.kind, problem, options, limits, labels, priority, webhook = null }, more) {
  const isFile = typeof problem.text === "string" && entries(problem).every(([name]) => ["text", "format"].includes(name));
  const given = entries(options).filter(([, value]) => value !== null).map(([name, value]) => [name, [Array, Object].includes(value.constructor) ? value : String(value)]);
  change({
    ...blank(),
    kind,
    text: isFile ? problem.text : write(problem, ""),
    options: Object.fromEntries(given),
    borrowed: given.map(([name]) => name),
    settings: Object.fromEntries([...entries(limits), ["priority", priority]].filter(([, value]) => value != null).map(([name, value]) => [name, String(value)])),
    labels: entries(labels).map(([name, value]) => (value ? `${name}=${value}` : name)),
    webhook,
    ...more,
  });
}

/** The problem alone. `parts` are the names of the kind's tables. One file by itself has to hold them all. */
export function problemForm(parts = []) {
  const form = new FormData();
  const given = parts.filter((name) => draft.tables[name]);
  for (const name of given) form.append(given.length > 1 ? name : "file", draft.tables[name].file);
  if (!given.length && !draft.file && !draft.text.trim()) throw new Error("Give a model first: drop a file, paste one, or pick an example.");
  if (!given.length) form.append("file", draft.file ?? new Blob([draft.text]));
  return form;
}

/** Without what was left blank. */
function filledIn(value) {
  if (typeof value === "string") return value.trim() || undefined;
  if (![Array, Object].includes(value?.constructor)) return value;
  const kept = entries(value).map(([name, member]) => [name, filledIn(member)]).filter(([name, member]) => name && member !== undefined);
  return !kept.length ? undefined : Array.isArray(value) ? kept.map(([, member]) => member) : ordered(kept);
}

export function requestForm(parts) {
  const form = problemForm(parts);
  const given = parts.filter((name) => draft.tables[name]).map((name) => [name, draft.tables[name]]);
  const columns = given.flatMap(([name, table]) => entries(table.columns).map(([role, heading]) => [given.length > 1 ? `${name}.${role}` : role, heading]));
  const sheets = given.some(([, table]) => table.sheet) ? given.map(([, table]) => table.sheet || table.sheets[0].title || "-") : [];
  // The option `kind` of verify would be taken for the job's own, if it were a field.
  const { kind, ...options } = { ...draft.options, ...(given.length && { columns: ordered(columns), sheets }) };
  form.append("request", new Blob([write({ kind: draft.kind, options: kind ? { kind } : {}, webhook: draft.webhook })]));
  for (const [name, typed] of [...entries(options), ...entries(draft.settings), ...draft.labels.map((label) => ["label", label])]) {
    const value = name === "result" && typed ? typed : filledIn(typed) ?? (name === "keep" && draft.borrowed.includes(name) ? [] : undefined);
    if (value !== undefined) form.append(name, typeof value === "string" ? value : write(value));
  }
  return form;
}
