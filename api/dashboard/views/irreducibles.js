import { card, note, table } from "../dom.js";
import { counted } from "../numbers.js";
import { NO_ANSWER, proved } from "./common.js";

const LISTS = {
  inhomogeneous: ["Inhomogeneous", "Every solution starts from one of these."],
  homogeneous: ["Homogeneous", "Any of these can be added, any number of times."],
  free: ["Free moves", "These can be added or taken away."],
  indecomposable: ["Indecomposable", "The nonzero solutions that are no sum of two others."],
};

export function sentence(result) {
  if (result.status === "infeasible") return `There is no solution.${proved(result)}`;
  if (!result.counts) return result.estimate ? `There would be about ${counted(Math.round(result.estimate), "vector")}, which is too many to list.` : NO_ANSWER;
  const { homogeneous, inhomogeneous } = result.counts;
  return `There are ${homogeneous.toLocaleString("en")} homogeneous and ${inhomogeneous.toLocaleString("en")} inhomogeneous irreducible solutions.${proved(result)}`;
}

export function cards(result) {
  return Object.entries(LISTS).map(([field, [title, meaning]]) => result[field]?.length > 0 &&
    card(title, note(meaning), table(result.variables, result[field], (vector) => vector.map((entry) => entry || "·"))));
}
