import { card, note } from "../elements.js";
import { amount, table } from "../table.js";

const LISTS = {
  inhomogeneous: ["Inhomogeneous", "Every solution starts from one of these."],
  homogeneous: ["Homogeneous", "Any of these can be added, any number of times."],
  free: ["Free moves", "These can be added or taken away."],
  indecomposable: ["Indecomposable", "The nonzero solutions that are no sum of two others."],
};

export function cards(result) {
  return Object.entries(LISTS).map(([field, [title, meaning]]) => result[field]?.length > 0 && card(title, note(meaning),
    table(`${field} vectors`, ["#", ...result.variables], result[field], (vector, index) => [index + 1, ...vector.map((entry) => amount(entry))])));
}
