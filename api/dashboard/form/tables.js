// An input for each table of a kind that takes spreadsheets, with a preview and a choice of columns.

import { post } from "../api.js";
import { h } from "../dom.js";
import { button, field, note, notice, row, select } from "../elements.js";
import { counted } from "../numbers.js";
import { table } from "../table.js";
import { filePicker } from "./controls.js";
import { change, draft, replaceModel } from "./draft.js";

// What a file's name, or else its headings, may say of the table that it holds.
const HINTS = {
  lots: [/lot|fill|execution/i, /price|px/i],
  accounts: [/account|order/i, /^(alloc)?account/i],
  items: [/invoice|item/i, /invoice/i],
  totals: [/payment|total|statement/i, /payment|paid/i],
};

export const isTable = ({ name }) => /\.(csv|tsv|xlsx)$/i.test(name);
export const partsOf = (kind) => Object.keys(kind.tables);

const sheetOf = ({ sheets, sheet }) => sheets.find(({ title }) => title === sheet) ?? sheets[0];
export const headings = (kind) => [...new Set(partsOf(kind).flatMap((name) => (draft.tables[name] && sheetOf(draft.tables[name])?.headings) || []))].filter(Boolean);

async function previewed(file) {
  const body = new FormData();
  body.append("file", file);
  const found = await post("v1/tables/inspect", body).catch((error) => ({ sheets: [], error: error.message }));
  return { file, ...found };
}

const put = (name, entry) => change({ tables: { ...draft.tables, [name]: entry } });

/** A corrected file keeps the choices that still fit it. */
function replaceTable(name, entry) {
  const before = draft.tables[name];
  const sheet = entry.sheets.some(({ title }) => title === before?.sheet) ? before.sheet : "";
  const columns = Object.entries(before?.columns ?? {}).filter(([, heading]) => sheetOf({ ...entry, sheet })?.headings.includes(heading));
  put(name, { ...entry, sheet, columns: Object.fromEntries(columns) });
}

function hintedPart(entry, parts) {
  const hinted = parts.filter((name) => HINTS[name]);
  return hinted.find((name) => HINTS[name][0].test(entry.file.name)) ?? hinted.find((name) => sheetOf(entry)?.headings.some((heading) => HINTS[name][1].test(heading)));
}

/** Files that were not given to a particular table go to the one that they look like, or else to the first that has none. */
export async function takeTables(files, kinds) {
  const given = await Promise.all(files.map(previewed));
  const takers = kinds.filter((kind) => partsOf(kind).length);
  const present = takers.find(({ kind }) => kind === draft.kind && !draft.example);
  const kind = present ?? takers.find((one) => given.some((entry) => hintedPart(entry, partsOf(one)))) ?? takers.find((one) => partsOf(one).length === Math.min(given.length, 2));
  const parts = partsOf(kind);
  if (given.length > parts.length) throw new Error(`The kind ${kind.kind} takes ${counted(parts.length, "table")}, and you gave ${given.length}.`);
  replaceModel({ kind: kind.kind, ...(kind.kind !== draft.kind && { options: {}, tables: {} }) });
  const free = new Set(parts);
  for (const entry of given.toSorted((first, second) => !hintedPart(first, parts) - !hintedPart(second, parts))) {
    const again = [...free].find((name) => draft.tables[name]?.file.name === entry.file.name);
    const name = again ?? hintedPart(entry, [...free].filter((one) => !draft.tables[one])) ?? [...free].find((one) => !draft.tables[one]) ?? hintedPart(entry, [...free]) ?? [...free][0];
    free.delete(name);
    replaceTable(name, entry);
  }
}

export function tableInputs(kind, changed) {
  const parts = partsOf(kind);
  const swap = () => changed(change({ tables: { [parts[0]]: draft.tables[parts[1]], [parts[1]]: draft.tables[parts[0]] } }));
  return [
    parts.map((name) => tableInput(name, kind.tables[name], changed)),
    parts.length > 1 && parts.some((name) => draft.tables[name]) && row(button("Swap the two", swap), note("One file by itself must hold both tables.")),
  ];
}

function tableInput(name, roles, changed) {
  const entry = draft.tables[name];
  const sheet = entry && sheetOf(entry);
  const edit = (changes) => changed(put(name, changes && { ...entry, ...changes }));
  const take = async ([file]) => {
    const found = await previewed(file);
    replaceModel({});
    changed(replaceTable(name, found));
  };
  const choice = (role) => field(role, select([["", "by its heading"], ...sheet.headings.filter(Boolean)], entry.columns[role],
    { name: `${name}.${role}`, onchange: ({ target }) => edit({ columns: { ...entry.columns, [role]: target.value } }) }));
  return h("fieldset", { class: "option entry", name, key: name },
    h("legend", null, name === "file" ? "The table" : `The ${name}`),
    filePicker(take, { id: `table-${name}`, "aria-label": `A CSV or xlsx file with the ${name === "file" ? "table" : name}` }),
    entry && row(h("strong", null, entry.file.name), sheet && h("span", { class: "muted" }, counted(sheet.rows, "row")), button("Remove", () => edit(undefined), { class: "small" })),
    entry?.error && notice("error", entry.error),
    entry?.sheets.length > 1 && field("Sheet", select([["", "by its title"], ...entry.sheets.map(({ title }) => title)], entry.sheet,
      { onchange: ({ target }) => edit({ sheet: target.value, columns: {} }) })),
    sheet && [
      table(`first rows of ${entry.file.name}`, sheet.headings, sheet.first_rows, (cells) => cells, { tools: false }),
      h("div", { class: "fields roles" }, roles.map(choice)),
    ]);
}
