import { card, columns, note } from "../elements.js";
import { entries } from "../json.js";
import { amount, table } from "../table.js";
import { listCell, yesOrNo } from "./common.js";

export function cards({ matches, unique, rivals, figures, unmatched_items: items, unmatched_totals: totals, impossible }) {
  const matched = entries(matches);
  const differs = matched.some(([name]) => figures[name].difference !== 0);
  const cells = ([name, members]) => [
    name, amount(figures[name].amount), ...(differs ? [amount(figures[name].difference)] : []),
    listCell(members), yesOrNo(unique[name]), rivals[name] && listCell(rivals[name]),
  ];
  const why = (name) => (impossible.includes(name) ? "No set of items adds up to it." : "Its items may be needed for other totals.");
  return [
    matched.length > 0 && card("Matches", note("A match is unique if no other set of items would do for its total. Check the others before you rely on them."),
      table("matches", ["Total", "Amount", ...(differs ? ["Difference"] : []), "Items", "Unique", "These would do too"], matched, cells, { keyOf: ([name]) => name })),
    columns(
      totals.length > 0 && card("Totals left", table("totals left", ["Total", "Why"], totals, (name) => [name, why(name)])),
      items.length > 0 && card("Items left", table("items left", ["Item"], items, (name) => [name])),
    ),
  ];
}
