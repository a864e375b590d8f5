import { chart, plain } from "../charts.js";
import { card, columns, note } from "../elements.js";
import { entries, keys } from "../json.js";
import { approximate, rounded } from "../numbers.js";
import { amount, table } from "../table.js";

export const improves = true;

export function cards({ groups, means, spreads, assignment }) {
  if (!groups.length) return null;
  const titles = groups.map((_, index) => `Group ${index + 1}`);
  const mean = (value) => amount(value, rounded(approximate(value), 8));
  const counts = (pick) => [groups.reduce((total, group) => total + pick(group), 0), ...groups.map(pick)];
  const levels = keys(groups[0].counts).flatMap((column) => [...new Set(groups.flatMap((group) => keys(group.counts[column])))].map((level) => [column, level]));
  const lines = [
    ["size", ...counts((group) => group.size)],
    ...keys(means).map((column) => [`mean of ${column}`, mean(means[column]), ...groups.map((group) => mean(group.means[column]))]),
    ...levels.map(([column, level]) => [`${column}: ${level || "(empty)"}`, ...counts((group) => group.counts[column][level] ?? 0)]),
  ];
  const varying = keys(means).filter((column) => spreads[column]);
  const deviation = (group, column) => (approximate(group.means[column]) - approximate(means[column])) / approximate(spreads[column]);
  const build = () => ({
    traces: groups.map((group, index) => ({ name: titles[index], type: "bar", x: varying.map(plain), y: varying.map((column) => deviation(group, column)) })),
    x: { type: "category" },
    y: { title: "standard deviations", zeroline: true, exponentformat: "e", hoverformat: ".3g" },
  });
  return [
    card("The groups side by side", table("groups", ["Figure", "All", ...titles], lines, (line) => line)),
    columns(
      card("Each item's group", table("assignment", ["Item", "Group"], entries(assignment), (entry) => entry, { keyOf: ([name]) => name })),
      varying.length > 0 && card("Deviations", note("How far each group's mean is from that of all items."), chart("Each group's deviation from the overall means", build)),
    ),
  ];
}
