// A control for each of a kind's options, chosen by its JSON Schema.

import { h } from "../dom.js";
import { field, row, select, stack } from "../elements.js";
import { write } from "../json.js";
import { filePicker, inequality, input, namePicker, numbersByName, range, several } from "./controls.js";
import { draft, setOption } from "./draft.js";

// What the names in an option are those of, where they are not a model's variables.
const NAMED = { rows: "row", row: "row", at: "row", "corner order": "row", same: "column", weights: "column", counted: "column" };
// The tables' own inputs set these.
const SET_WITH_TABLES = ["columns", "sheets"];

function shapesOf(schema, definitions) {
  if (schema.$ref) return shapesOf(definitions[schema.$ref.split("/").pop()], definitions);
  return (schema.anyOf ?? schema.oneOf)?.flatMap((shape) => shapesOf(shape, definitions)) ?? [schema];
}

const isObject = (value) => value?.constructor === Object;
const asText = (value) => (isObject(value) || Array.isArray(value) ? write(value) : value);

/** Null if a line of text suits the option best. */
function structured(name, shapes, definitions, value, set, names) {
  const what = NAMED[`${draft.kind} ${name}`] ?? NAMED[name] ?? "variable";
  const known = { name, what, list: `known-${what}s` };
  const [list, object] = ["array", "object"].map((type) => shapes.find((shape) => shape.type === type));
  const entry = list && shapesOf(list.items, definitions).at(-1);
  const values = value === undefined ? [] : Array.isArray(value) ? value : [value];
  if (object?.properties?.terms) return inequality(value ?? {}, set, known);
  if (object?.additionalProperties === true) {
    return stack(h("textarea", { name, class: "small", value: asText(value) ?? "", placeholder: "JSON", "aria-label": name, oninput: ({ target }) => set(target.value) }),
      filePicker(async ([file]) => set(await file.text()), { "aria-label": `A file with the ${name}` }));
  }
  if (object) {
    return stack(typeof value !== "string" && numbersByName(value, set, known), shapes.some(({ type }) => type === "string") &&
      row(input(typeof value === "string" ? value : "", (text) => set(text || undefined), { name, placeholder: "or the id of a job", "aria-label": `${name}: a job` })));
  }
  if (entry?.type === "object") return several(values, set, (one, setOne) => numbersByName(one, setOne, known), "Add another");
  if (list?.maxItems === 2 && list.minItems === 2) return range(values, set, name);
  if (entry?.type !== "string" || values.some(Array.isArray)) return null;
  return entry.enum ? namePicker(values, set, entry.enum, { name, what: "name" }) : namePicker(values, set, names[what], known);
}

function plain(name, schema, shapes, value, set) {
  const [shape] = shapes;
  const choices = shape.enum ?? (shape.type === "boolean" && ["true", "false"]);
  const usual = schema.default == null || schema.default.length === 0 ? "" : String(schema.default);
  if (choices) {
    const others = [...new Set([...choices, value || usual])].filter((choice) => choice !== usual);
    return select([["", usual || "default"], ...others], value, { name, onchange: ({ target }) => set(target.value) });
  }
  const forms = shapes.map(({ type, const: word }) => word ?? (type === "array" ? "[1, 2]" : type !== "null" && "a number")).filter(Boolean);
  return input(asText(value), set, { name, placeholder: usual || [...new Set(forms)].join(", ") });
}

/** `names` has the known names of each `row`, `variable` and `column`. */
export function optionFields({ properties, required = [], $defs: definitions }, names, changed) {
  const fields = Object.entries(properties).filter(([name]) => !SET_WITH_TABLES.includes(name)).map(([name, schema]) => {
    const [shapes, value] = [shapesOf(schema, definitions), draft.options[name]];
    const set = (given) => changed(setOption(name, given));
    const [title, hint] = [required.includes(name) ? `${name} (required)` : name, schema.description?.replaceAll("`", "")];
    const control = structured(name, shapes, definitions, value, set, names);
    return control
      ? h("fieldset", { class: "option wide", name, key: `${draft.kind} ${name}` }, h("legend", null, title), control, hint && h("small", null, hint))
      : field(title, plain(name, schema, shapes, value, set), hint);
  });
  return h("div", { class: "fields", key: "options" }, fields);
}
