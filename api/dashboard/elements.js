// The small pieces that pages are made of.

import { h, part } from "./dom.js";

export const card = (title, ...children) => h("section", { class: "card", key: title }, title && h("h2", null, title), children);
export const columns = (...children) => h("div", { class: "columns", key: "columns" }, children);
export const stack = (...children) => h("div", { class: "stack" }, children);
export const row = (...children) => h("div", { class: "row" }, children);
export const note = (...children) => h("p", { class: "muted" }, children);
export const empty = (...children) => h("p", { class: "empty" }, children);
export const badge = (text, tone = "") => h("span", { class: `badge ${tone}` }, text);
export const button = (text, onclick, more) => h("button", { type: "button", key: text, onclick, ...more }, text);
export const field = (title, control, hint, key = title) => h("label", { key }, title, control, hint && h("small", null, hint));
export const notice = (tone, ...children) => h("p", { class: `notice ${tone}`, role: tone === "error" && "alert" }, children);
export const scrolling = (...children) => h("div", { class: "scroll", key: "scroll", tabindex: 0 }, children);
export const link = (text, href) => h("a", { href }, text);

/** `choices` are values, or pairs of a value and its text. */
export function select(choices, chosen, properties) {
  const pairs = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  return h("select", properties, pairs.map(([value, text]) => h("option", { value, selected: value === chosen }, text)));
}

/** Its content is built only while it is open. A title that changes needs a `key` that does not. */
export const folded = (title, build, { key = title, open: atFirst = false } = {}) => part(key, ({ open = atFirst }, set) =>
  h("details", { open, ontoggle: ({ target }) => target.open !== open && set({ open: target.open }) },
    h("summary", null, title), open && stack(build())));

/** Pairs of a name and a value. Those without a value are left out. */
export function facts(pairs) {
  const known = pairs.filter(([, value]) => value != null && value !== false && value !== "");
  return h("dl", { class: "facts" }, known.map(([name, value]) => h("div", { key: name }, h("dt", null, name), h("dd", null, value))));
}

/** Shows more of a list, four times as much at each press. */
export const moreButton = (shown, total, set) => shown < total &&
  h("p", { key: "more" }, button(`Show more (${(total - shown).toLocaleString("en")} left)`, () => set({ shown: 4 * shown }), { key: "more" }));

/** The first entries of a list, and the others on request. */
export const growing = (key, entries, render, atFirst = 20) => part(key, ({ shown = atFirst }, set) =>
  [entries.slice(0, shown).map(render), moreButton(shown, entries.length, set)]);
