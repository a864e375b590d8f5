// The counts, the throughput and the live list of jobs.

import { get, patiently, pause } from "../api.js";
import { chart, redraw } from "../charts.js";
import { badge, button, card, empty, field, h, notice, select, show, table } from "../dom.js";
import { counted, duration, exact } from "../numbers.js";
import { figures, moment, runTime } from "./job-parts.js";

const STATES = ["queued", "running", "succeeded", "failed", "cancelled"];
const FILTERS = ["state", "kind", "label", "batch"];
const PAGE = 20;
const REFRESH_MILLISECONDS = 1500;

export async function overviewPage(main, signal) {
  document.title = "Jobs · Sublattice";
  const { kinds } = await patiently(() => get("v1/kinds", signal), signal);
  const query = new URLSearchParams([...new URLSearchParams(location.search)].filter(([name]) => FILTERS.includes(name)));
  const [tiles, warning, list] = [h("div", { class: "tiles" }), h("div", { class: "stack" }), h("div", { class: "jobs" }, empty("Loading…"))];
  const throughput = chart("Jobs ended in each minute of the last hour", throughputChart([]));
  const cursors = [];
  const seen = {};
  let next = null;
  let turn = 0;

  const changed = (name, value) => seen[name] !== (seen[name] = JSON.stringify(value));
  const newer = button("Newer", () => turnPage(() => cursors.pop()), { disabled: true });
  const older = button("Older", () => turnPage(() => cursors.push(next)), { disabled: true });

  function turnPage(move) {
    move();
    older.disabled = true;
    refreshList().catch(() => {});
  }

  function filter({ target }) {
    target.value ? query.set(target.name, target.value) : query.delete(target.name);
    history.replaceState(null, "", query.size ? `./?${query}` : "./");
    turnPage(() => cursors.splice(0));
  }

  async function refreshList() {
    const mine = ++turn;
    const asked = new URLSearchParams([...query, ["limit", PAGE], ...cursors.slice(-1).map((cursor) => ["cursor", cursor])]);
    const page = await get(`v1/jobs?${asked}`, signal);
    if (mine !== turn) return;
    [next, newer.disabled, older.disabled] = [page.next, !cursors.length, page.next === null];
    if (!changed("jobs", [page.jobs, query.size])) return;
    const focused = list.contains(document.activeElement) && document.activeElement.getAttribute("href");
    const scrolled = list.querySelector(".scroll")?.scrollLeft;
    show(list, page.jobs.length ? jobTable(page.jobs) : query.size ? empty("No job matches these filters.")
      : empty("No jobs yet. ", h("a", { href: "submit" }, "Submit a model, or try an example.")));
    list.querySelector(".scroll")?.scrollTo(scrolled, 0);
    [...list.querySelectorAll("a")].find((link) => link.getAttribute("href") === focused)?.focus({ preventScroll: true });
  }

  async function refreshCounts() {
    const stats = await get("v1/stats", signal);
    if (changed("stats", stats)) {
      show(tiles, countTiles(stats));
      show(warning, !stats.workers && notice("warning", "No worker is running, so jobs wait in the queue."));
      redraw(throughput, throughputChart(stats.throughput));
    }
  }

  const choice = (name, values) => select([["", "any"], ...values], query.get(name), { name, onchange: filter });
  const text = (name, placeholder) => h("input", { name, placeholder, value: query.get(name), type: "search", oninput: filter });
  show(
    main,
    h("div", { class: "row spread" }, h("h1", null, "Jobs"), h("a", { class: "button primary", href: "submit" }, "Submit a job")),
    warning,
    tiles,
    card("Jobs ended in each minute", throughput),
    card(
      null,
      h("div", { class: "row bottom" },
        field("State", choice("state", STATES)),
        field("Kind", choice("kind", kinds.map(({ kind }) => kind))),
        field("Label", text("label", "name or name=value")),
        query.has("batch") && field("Batch", text("batch", "its id"))),
      list,
      h("div", { class: "row" }, newer, older),
    ),
  );
  for (;;) {
    if (!document.hidden) await patiently(() => Promise.all([refreshList(), refreshCounts()]), signal);
    await pause(REFRESH_MILLISECONDS, signal);
  }
}

function countTiles(stats) {
  const lastHour = (state) => stats.throughput.reduce((total, minute) => total + minute[state], 0);
  const tile = (title, count, detail) =>
    card(null, h("span", { class: "muted" }, title), h("strong", null, count.toLocaleString("en")), h("small", { class: "muted" }, detail));
  return [
    tile("Queued", stats.queue_depth, "waiting for a worker"),
    tile("Running", stats.jobs.running, `of ${counted(stats.slots, "slot")}`),
    tile("Workers", stats.workers, "alive now"),
    tile("Succeeded", lastHour("succeeded"), "in the last hour"),
    tile("Failed", lastHour("failed"), `in the last hour; ${stats.jobs.failed} stored`),
  ];
}

const throughputChart = (minutes) => (colours) => ({
  traces: Object.entries({ succeeded: colours.good, failed: colours.bad, cancelled: colours.second }).map(([name, color]) => ({
    name, type: "bar", marker: { color }, x: minutes.map((_, index) => index + 1 - minutes.length), y: minutes.map((minute) => minute[name]),
  })),
  x: { ticksuffix: " min", range: [-60, 1], showgrid: false },
  y: { rangemode: "nonnegative", nticks: 4, autorangeoptions: { include: [0, 3] } },
  barmode: "stack",
  bargap: 0.2,
  height: 180,
});

function jobTable(jobs) {
  return table(["Job", "State", "Answer", "Id", "Labels", "Submitted", "Ran for"], jobs, (job) => [
    h("a", { class: "nowrap", href: `jobs/${job.id}` }, job.kind),
    badge(job.state, job.state),
    headline(job),
    h("span", { class: "id muted" }, job.id.slice(-8)),
    Object.entries(job.labels).map(([name, value]) => h("div", { class: "muted" }, value ? `${name}: ${value}` : name)),
    h("time", { datetime: job.created_at }, moment(job.created_at)),
    job.finished_at && job.started_at && h("span", { class: "nowrap" }, duration(runTime(job))),
  ]);
}

function headline(job) {
  if (job.error) return job.error.message.slice(0, 100);
  if (!job.finished_at) return figures(job.progress).slice(0, 3).map((pair) => pair.join(" ").toLowerCase()).join(", ");
  const { status, objective, stopped_by: limit } = job.summary;
  return [status, exact(objective), limit && limit !== "cancel" && `${limit} limit`].filter(Boolean).join(" · ") || null;
}
