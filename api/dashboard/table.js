// The one table: its head and first column stay in view, and it can be searched, sorted and downloaded.
//
// A cell is a text, a plain number, null, or comes from `amount` or `rich`.

import { h, part, save } from "./dom.js";
import { button, empty, moreButton, scrolling } from "./elements.js";
import { approximate, decimal, exact } from "./numbers.js";

const ROWS_AT_FIRST = 25;
const FEWEST_SEARCHED = 6;
const LONGEST_UNBROKEN = 24;

const alphabet = new Intl.Collator("en", { numeric: true });

/** An exact number. One that is shown rounded has its fraction as a tooltip. */
export const amount = (value, text = exact(value)) =>
  (value == null ? null : { text, title: text.includes("≈") && value, order: approximate(value), csv: decimal(value) ?? String(approximate(value)) });

/** A cell that looks like more than its text. It is built only when its row is shown. */
export const rich = (text, build, order) => ({ text, build, order });

const asCell = (cell) => (cell?.text !== undefined ? cell : typeof cell === "number" ? { text: String(cell), order: cell, csv: String(cell) } : { text: cell || "" });

function compare(first, second) {
  if (first.order == null && second.order == null) return alphabet.compare(first.text, second.text);
  return (first.order ?? Infinity) - (second.order ?? Infinity);
}

/** A spreadsheet would run a text that starts like a formula. */
const csvField = ({ text, csv }) => csv ?? `"${text.replace(/^(?=[=+\-@\t\r])/, "'").replaceAll('"', '""')}"`;

function csvFile(lines) {
  return new Blob(["\ufeff", ...lines.map((cells) => `${cells.map(csvField).join(",")}\r\n`)], { type: "text/csv" });
}

/**
 * `cellsOf(entry, index)` gives a row's cells. `name` names the download. `keyOf` tells rows apart where they come and go.
 */
export function table(name, titles, entries, cellsOf, { atFirst = ROWS_AT_FIRST, keyOf, searchable = true, tools = true } = {}) {
  const made = [];
  const cells = (index) => (made[index] ??= cellsOf(entries[index], index).map(asCell));
  return part(`table ${name}`, ({ query = "", column = null, direction = 1, shown = atFirst }, set) => {
    const words = query.toLowerCase().split(/\s+/).filter(Boolean);
    const chosen = [...entries.keys()].filter((index) => words.every((word) => cells(index).some(({ text }) => text.toLowerCase().includes(word))));
    if (column !== null && column < titles.length) chosen.sort((first, second) => direction * compare(cells(first)[column], cells(second)[column]));
    const sortBy = (place) => set(place !== column ? { column: place, direction: 1 } : direction > 0 ? { direction: -1 } : { column: null });
    const heading = (title, place) => h("th", { scope: "col", "aria-sort": place === column && (direction > 0 ? "ascending" : "descending") },
      title && button(title, () => sortBy(place), { title: "Sort by this column" }));
    const line = (index) => h("tr", { key: keyOf?.(entries[index]) ?? index }, cells(index).map(({ text, title, build, csv }) =>
      h("td", { class: (csv !== undefined || (!build && text.length < LONGEST_UNBROKEN)) && "unbroken", title }, build?.() ?? (text || "–"))));
    const download = () => save(`${name}.csv`, csvFile([titles.map(asCell), ...chosen.map(cells)]));
    return [
      tools && entries.length > 1 && h("div", { class: "row table-tools", key: "tools" },
        searchable && entries.length >= FEWEST_SEARCHED && h("input", {
          type: "search", value: query, placeholder: "Search", "aria-label": `Search the ${name}`, oninput: ({ target }) => set({ query: target.value }),
        }),
        h("span", { class: "muted" }, `${words.length ? `${chosen.length.toLocaleString("en")} of ` : ""}${entries.length.toLocaleString("en")} rows`),
        button("↓ CSV", download, { class: "quiet", "aria-label": `Download the ${name} as CSV` })),
      scrolling(h("table", null, h("thead", null, h("tr", null, titles.map(heading))), h("tbody", null, chosen.slice(0, shown).map(line)))),
      words.length > 0 && !chosen.length && empty("No row has that."),
      moreButton(shown, chosen.length, set),
    ];
  }, { class: "stack table", "data-table": name });
}
