// Controls for a kind's options, made from their JSON Schema. The server parses what is typed, so no digit is lost.

import { field, h, select } from "../dom.js";

function shapesOf(schema, definitions) {
  if (schema.$ref) return shapesOf(definitions[schema.$ref.split("/").pop()], definitions);
  return (schema.anyOf ?? schema.oneOf)?.flatMap((shape) => shapesOf(shape, definitions)) ?? [schema];
}

function asText(value) {
  const isWord = (entry) => typeof entry === "number" || (typeof entry === "string" && /^[^,[{\s]+$/.test(entry));
  if (Array.isArray(value) && value.length && value.every(isWord)) return value.join(", ");
  return value == null ? "" : typeof value === "string" ? value : JSON.stringify(value);
}

function control(name, schema, definitions, value, required) {
  const [shape] = shapesOf(schema, definitions);
  const choices = shape.enum ?? (shape.type === "boolean" && ["true", "false"]);
  const usual = Array.isArray(schema.default) && !schema.default.length ? "" : asText(schema.default);
  if (choices) return select([["", usual || "default"], ...choices.filter((choice) => choice !== usual)], asText(value), { name });
  const placeholder = usual || { array: "a, b or JSON", object: '{"name": 1}' }[shape.type];
  return h("input", { name, value: asText(value), placeholder, required, autocomplete: "off", spellcheck: "false" });
}

export function optionFields(schema, values = {}) {
  return Object.entries(schema.properties).map(([name, property]) => {
    const required = schema.required?.includes(name);
    const input = control(name, property, schema.$defs, values[name], required);
    return field(required ? `${name} (required)` : name, input, property.description?.replaceAll("`", ""));
  });
}
