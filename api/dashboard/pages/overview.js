// The counts, the throughput and the live list of jobs. The filters and the page are in the address.

import { get, patiently, pause } from "../api.js";
import { chart } from "../charts.js";
import { h } from "../dom.js";
import { badge, button, card, empty, field, link, notice, row, select } from "../elements.js";
import { entries } from "../json.js";
import { navigate } from "../navigation.js";
import { counted, duration, size } from "../numbers.js";
import { rich, table } from "../table.js";
import { labelLink, labelText, moment, runTime } from "./job-parts.js";

const STATES = ["queued", "running", "succeeded", "failed", "cancelled"];
const FILTERS = ["state", "kind", "label", "batch"];
const PAGE = 20;
const REFRESH_MILLISECONDS = 1500;
const NEARLY_FULL = 0.9;

export async function overviewPage(draw, signal) {
  document.title = "Jobs · Sublattice";
  const { kinds } = await patiently(() => get("v1/kinds", signal), signal);
  // It has a cursor for each page before this one, so that "Newer" can go back.
  const query = new URLSearchParams(location.search);
  let stats, page;
  let turn = 0;

  const filters = () => [...query].filter(([name, value]) => FILTERS.includes(name) && value.trim());
  const address = (cursors) => `./?${new URLSearchParams([...filters(), ...cursors.map((cursor) => ["cursor", cursor])])}`.replace(/\?$/, "");

  function filter({ target }) {
    query.set(target.name, target.value);
    query.delete("cursor");
    history.replaceState(null, "", address([]));
    refresh().catch(() => {});
  }

  async function refresh() {
    const mine = ++turn;
    const cursor = query.getAll("cursor").slice(-1).map((value) => ["cursor", value]);
    const asked = new URLSearchParams([...filters().map(([name, value]) => [name, value.trim()]), ["limit", PAGE], ...cursor]);
    const found = await Promise.all([get("v1/stats", signal), get(`v1/jobs?${asked}`, signal)]);
    if (mine !== turn) return;
    [stats, page] = found;
    render();
  }

  function render() {
    const cursors = query.getAll("cursor");
    const choice = (name, values) => select([["", "any"], ...values], query.get(name), { name, onchange: filter });
    const text = (name, placeholder) => h("input", { name, placeholder, value: query.get(name), type: "search", oninput: filter });
    draw(
      h("div", { class: "row spread" }, h("h1", null, "Jobs"), h("a", { class: "button primary", href: "submit" }, "Submit a job")),
      !stats.workers && notice("warning", "No worker is running, so jobs wait in the queue."),
      stats.storage.used > NEARLY_FULL * stats.storage.limit && notice("warning", "The storage is nearly full. New jobs are refused once it is."),
      h("div", { class: "tiles", key: "tiles" }, tiles(stats)),
      card("Jobs ended in each minute", throughputChart(stats.throughput)),
      card(null,
        h("div", { class: "row bottom", key: "filters" },
          field("State", choice("state", STATES)),
          field("Kind", choice("kind", kinds.map(({ kind }) => kind))),
          field("Label", text("label", "name or name=value")),
          query.has("batch") && field("Batch", text("batch", "its id"))),
        page.jobs.length ? jobTable(page.jobs) : filters().length || cursors.length ? empty("No job matches these filters.")
          : empty("No jobs yet. ", link("Submit a model, or try an example.", "submit")),
        row(button("Newer", () => navigate(address(cursors.slice(0, -1))), { disabled: !cursors.length }),
          button("Older", () => navigate(address([...cursors, page.next])), { disabled: page.next === null }))),
    );
  }

  for (;;) {
    if (!document.hidden || !page) await patiently(refresh, signal);
    await pause(REFRESH_MILLISECONDS, signal);
  }
}

function tiles({ throughput, storage, ...stats }) {
  const lastHour = (state) => throughput.reduce((total, minute) => total + minute[state], 0);
  const tile = (title, figure, detail) =>
    card(null, h("span", { class: "muted" }, title), h("strong", null, figure.toLocaleString("en")), h("small", { class: "muted" }, detail));
  return [
    tile("Queued", stats.queue_depth, "waiting for a worker"),
    tile("Running", stats.jobs.running, `of ${counted(stats.slots, "slot")}`),
    tile("Workers", stats.workers, "alive now"),
    tile("Succeeded", lastHour("succeeded"), "in the last hour"),
    tile("Failed", lastHour("failed"), `in the last hour; ${stats.jobs.failed} stored`),
    tile("Storage", size(storage.used), `of ${size(storage.limit)}${storage.own < storage.used ? `; ${size(storage.own)} is yours` : ""}`),
  ];
}

const throughputChart = (minutes) => chart("Jobs ended in each minute of the last hour", (colours) => ({
  traces: Object.entries({ succeeded: colours.good, failed: colours.bad, cancelled: colours.second }).map(([name, color]) => ({
    name, type: "bar", marker: { color }, x: minutes.map((_, index) => index + 1 - minutes.length), y: minutes.map((minute) => minute[name]),
  })),
  x: { ticksuffix: " min", range: [-60, 1], showgrid: false },
  y: { rangemode: "nonnegative", nticks: 4, autorangeoptions: { include: [0, 3] } },
  barmode: "stack",
  bargap: 0.2,
  height: 180,
}));

function age(text) {
  const minutes = Math.floor((Date.now() - Date.parse(text)) / 60_000);
  return minutes < 1 ? "just now" : minutes < 120 ? `${minutes} min ago` : minutes < 2880 ? `${Math.floor(minutes / 60)} h ago` : `${Math.floor(minutes / 1440)} days ago`;
}

/** A narrow screen has only the first two columns, which then hold the state, the labels and the age too. */
const jobTable = (jobs) => table("jobs", ["Job", "Answer", "State", "Labels", "Submitted", "Ran for"], jobs, (job) => {
  const labels = entries(job.labels);
  const answer = job.error?.message.slice(0, 200) ?? job.headline;
  const submitted = (more) => h("time", { datetime: job.created_at, title: moment(job.created_at), ...more }, age(job.created_at));
  return [
    rich(`${job.kind} ${job.id}`, () => [
      h("a", { class: "nowrap", href: `jobs/${job.id}` }, job.kind),
      h("div", { class: "id muted" }, job.id.slice(-8)),
      h("div", { class: "narrow" }, badge(job.state, job.state), labels.map(labelLink), h("div", { class: "muted" }, submitted())),
    ]),
    rich(answer, () => h("span", { class: "prose" }, answer)),
    rich(job.state, () => badge(job.state, job.state)),
    rich(labels.map(labelText).join(", "), () => [labels.map(labelLink), job.batch && h("a", { class: "label", href: `batches/${job.batch}` }, `batch ${job.batch.slice(-8)}`)]),
    rich(job.created_at, submitted),
    job.finished_at && job.started_at && rich(duration(runTime(job)), () => h("span", { class: "nowrap" }, duration(runTime(job))), runTime(job)),
  ];
}, { keyOf: (job) => job.id, searchable: false });
