// Controls for values with structure. Each takes the value and a function that hears of a new one.

import { h, part } from "../dom.js";
import { button, note, row, select, stack } from "../elements.js";
import { entries, ordered } from "../json.js";

const MOST_OFFERED = 60;

export const input = (value, set, more) =>
  h("input", { value: String(value ?? ""), autocomplete: "off", spellcheck: "false", oninput: ({ target }) => set(target.value), ...more });

/** Some of the `known` names, in the order of their choice. What is typed filters them, and can be added as it stands. */
export const namePicker = (chosen, set, known, { name, what }) => part("names", ({ typed = "" }, remember) => {
  const offered = known.filter((one) => !chosen.includes(one) && one.toLowerCase().includes(typed.trim().toLowerCase()));
  const toggle = (one) => set(chosen.includes(one) ? chosen.filter((other) => other !== one) : [...chosen, one]);
  const inView = new Set([...chosen, ...offered.slice(0, MOST_OFFERED)]);
  const shown = [...known.filter((one) => inView.has(one)), ...chosen.filter((one) => !known.includes(one))];
  const given = (known.includes(typed.trim()) ? [typed] : typed.split(/,(?![^([]*[)\]])/)).map((one) => one.trim()).filter(Boolean);
  const add = () => {
    remember({ typed: "" });
    set([...new Set([...chosen, ...given])]);
  };
  const onkeydown = (event) => event.key === "Enter" && (event.preventDefault(), add());
  // The form asks this as it is sent. Text that only served to find a name is left out.
  const oncommit = () => given.length > 0 && (!chosen.length || given.every((one) => known.includes(one) || /[*?]/.test(one))) && add();
  return [
    h("div", { class: "row pair", key: "typed" },
      input(typed, (text) => remember({ typed: text }), { name, type: "search", placeholder: `Find or type a ${what}`, "aria-label": `Find a ${what}`, onkeydown, oncommit }),
      button("Add", add, { disabled: !typed.trim() })),
    shown.length > 0 && h("div", { class: "choices", key: "choices" }, shown.map((one) => h("label", { class: "choice", key: one },
      h("input", { type: "checkbox", name, value: one, checked: chosen.includes(one), onchange: () => toggle(one) }), one))),
    offered.length > MOST_OFFERED && note(`Type to find the other ${(offered.length - MOST_OFFERED).toLocaleString("en")}.`),
  ];
});

/** A number for each of some names. `list` is the id of the datalist that offers them. */
export const numbersByName = (value, set, { name, what, list }) => part("pairs", (state, remember) => {
  // The lines are kept apart from the value, in which a name that is half typed could swallow another.
  if (!state.lines || state.value !== value) Object.assign(state, { value, lines: entries(value).map(([key, number]) => [key, String(number)]) });
  const lines = state.lines.at(-1)?.every((text) => !text) ? state.lines : [...state.lines, ["", ""]];
  const store = (changed) => {
    const numbers = ordered(changed.filter(([key]) => key.trim()).map(([key, number]) => [key.trim(), number.trim() || "?"]));
    Object.assign(state, { value: numbers, lines: changed });
    set(numbers);
  };
  const edit = (index, side) => (text) => store(lines.with(index, lines[index].with(side, text)));
  const { shown = 20 } = state;
  return [
    lines.slice(0, shown).map(([key, number], index) => h("div", { class: "row pair" },
      input(key, edit(index, 0), { name, list, placeholder: what, "aria-label": `${name}: ${what}` }),
      input(number, edit(index, 1), { name, class: "short", placeholder: "number", "aria-label": `${name}: its number`, required: key.trim() !== "" }),
      button("×", () => store(lines.toSpliced(index, 1)), { class: "quiet", "aria-label": "Remove this line", disabled: index + 1 === lines.length }))),
    shown < lines.length && h("p", null, button(`Show all ${lines.length - 1}`, () => remember({ shown: Infinity }))),
  ];
});

/** A list of which each entry has a control of its own. */
export function several(values, set, control, more) {
  const shown = values.length ? values : [undefined];
  return stack(shown.map((value, index) => h("div", { class: "entry" }, control(value, (changed) => set(shown.with(index, changed))))),
    h("p", null, button(more, () => set([...shown, {}]), { class: "small" })));
}

export const range = (value, set, name) => row(["from", "to"].map((side, index) =>
  input(value[index], (text) => set([value[0] ?? "", value[1] ?? ""].with(index, text)), { name, class: "short", placeholder: side, "aria-label": `${name} ${side}` })));

export function inequality(value, set, names) {
  const edit = (field) => (changed) => set({ op: "<=", ...value, [field]: changed });
  return stack(numbersByName(value.terms, edit("terms"), names),
    row(select([["<=", "≤"], [">=", "≥"]], value.op, { "aria-label": "Relation", onchange: ({ target }) => edit("op")(target.value) }),
      input(value.rhs, edit("rhs"), { name: names.name, class: "short", placeholder: "right side", "aria-label": "Right side" })));
}

/** A file input whose choice is read at once. A browser would otherwise not notice the same file chosen again, and fail on one that has changed. */
export const filePicker = (take, more) => h("input", { type: "file", ...more, async onchange({ target }) {
  const copies = await Promise.all([...target.files].map(copyOf));
  target.value = "";
  if (copies.length) take(copies);
} });

export const copyOf = async (file) => new File([await file.arrayBuffer()], file.name);
