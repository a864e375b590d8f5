// A batch: its jobs as one table, and any of its figures against any other.

import { call, get, patiently, pause } from "../api.js";
import { chart, plain } from "../charts.js";
import { h, part, save } from "../dom.js";
import { badge, button, card, field, link, notice, row, select } from "../elements.js";
import { approximate, counted, duration } from "../numbers.js";
import { amount, rich, table } from "../table.js";

const REFRESH_MILLISECONDS = 2000;
const NUMBER = /^-?\d+(\.\d+)?$/;
const IN_ORDER = "place in the batch";

const isExact = (column) => /^(objective|bound|gap)$|^(rhs|objective|lower|upper|solution)\./.test(column);
const isSetting = (column) => column === "job" || (column.includes(".") && !column.startsWith("solution."));

export async function batchPage(draw, signal, id) {
  document.title = "Batch · Sublattice";
  const path = `v1/batches/${id}`;
  const query = new URLSearchParams(location.search);
  const asked = () => new URLSearchParams((query.get("variables") ?? "").split(",").filter((name) => name.trim()).map((name) => ["variable", name.trim()]));
  let batch, results, trouble;

  async function refresh() {
    const before = JSON.stringify(batch?.counts);
    batch = await get(path, signal);
    if (JSON.stringify(batch.counts) !== before) await load();
  }

  async function load() {
    try {
      [results, trouble] = [await get(`${path}/results?${asked()}`, signal), null];
    } catch (error) {
      if (error.status !== 422 || !results) throw error;
      trouble = error.message;
    }
    const counts = Object.entries(batch.counts).filter(([, count]) => count).map(([state, count]) => `${count} ${state}`);
    const download = async () => save("results.csv", await (await call(`${path}/results?format=csv&${asked()}`)).blob());
    draw(
      row(h("h1", null, "Batch"), badge(batch.state, batch.state), h("span", { class: "id muted" }, id)),
      card(null, h("p", { class: "answer", role: "status" }, `${counted(batch.total, "job")}: ${counts.join(", ")}.`),
        h("div", { class: "row spread" }, link("Show them in the list of jobs", `./?batch=${id}`), button("↓ results.csv", download))),
      batchChart(results),
      card("Results",
        field("Variables to show", h("input", { name: "variables", value: query.get("variables"), placeholder: "x1, make_*", onchange: choose })),
        trouble && notice("error", trouble),
        batchTable(results)),
    );
  }

  function choose({ target }) {
    query.set("variables", target.value);
    history.replaceState(null, "", `batches/${id}?${query}`);
    load().catch(() => {});
  }

  await patiently(refresh, signal);
  while (["queued", "running"].includes(batch.state)) {
    await pause(REFRESH_MILLISECONDS, signal);
    await patiently(refresh, signal);
  }
}

function batchTable({ columns, rows }) {
  const used = columns.filter((column) => rows.some((entry) => entry[column] != null)).sort((first, second) => isSetting(second) - isSetting(first));
  const cell = (entry, column) => {
    const value = entry[column];
    if (column === "job") return rich(value, () => h("a", { class: "id", href: `jobs/${value}` }, value.slice(-8)));
    if (column === "seconds" && value != null) return rich(String(value), () => h("span", { class: "nowrap" }, duration(value)), value);
    return isExact(column) ? amount(value) : value;
  };
  return table("results", used, rows, (entry) => used.map((column) => cell(entry, column)), { keyOf: (entry) => entry.job });
}

/** At first it shows the objective against the first thing that the jobs change. */
function batchChart({ columns, rows }) {
  const values = (column) => rows.map(({ [column]: value }, index) =>
    (column === IN_ORDER ? index + 1 : isExact(column) || column === "seconds" ? approximate(value) : NUMBER.test(value) ? Number(value) : null));
  const numeric = [...columns, IN_ORDER].filter((column) => column !== "job" && values(column).some((value) => value != null));
  const varying = numeric.filter((column) => isSetting(column) && new Set(values(column)).size > 1);
  return numeric.length > 1 && rows.length > 1 && card("Chart", part("chart", ({ across = varying[0] ?? IN_ORDER, up = numeric.includes("objective") ? "objective" : numeric[0] }, set) => {
    const [xs, ys] = [values(across), values(up)];
    const statuses = rows.map((entry) => entry.status ?? entry.state);
    const trace = (colours, status) => {
      const places = [...rows.keys()].filter((index) => statuses[index] === status && ys[index] != null);
      const marker = { color: status === "optimal" ? colours.accent : colours.second, size: rows.length > 200 ? 4 : 8 };
      return { name: plain(status), x: places.map((index) => xs[index]), y: places.map((index) => ys[index]), mode: "markers", marker };
    };
    return [
      row(field("Show", select(numeric, up, { name: "up", onchange: ({ target }) => set({ up: target.value }) })),
        field("Against", select(numeric, across, { name: "across", onchange: ({ target }) => set({ across: target.value }) }))),
      chart(`${up} against ${across}`, (colours) =>
        ({ traces: [...new Set(statuses)].map((status) => trace(colours, status)), x: { title: across }, y: { title: up }, showlegend: true })),
    ];
  }));
}
