// The parts of a job that do not depend on its kind.

import { chart, stairs } from "../charts.js";
import { h, part } from "../dom.js";
import { button, card, facts, link, note, notice } from "../elements.js";
import { entries } from "../json.js";
import { savedKey } from "../key.js";
import { root } from "../navigation.js";
import { counted, duration, rounded } from "../numbers.js";
import { rich, table } from "../table.js";

const LONGEST_INLINE_REQUEST = 20_000;
// The headline has the best value and the bound, and the others have places of their own.
const SHOWN_ELSEWHERE = ["elapsed", "fraction", "at", "objective", "bound", "seconds_by_method"];

export const moment = (text) => text && new Date(text).toLocaleString([], { dateStyle: "short", timeStyle: "short" });

export const runTime = (job) => ((job.finished_at ? Date.parse(job.finished_at) : Date.now()) - Date.parse(job.started_at)) / 1000;

/** As the filter of the list takes it. */
export const labelText = ([name, value]) => (value ? `${name}=${value}` : name);
export const labelLink = (label) =>
  h("a", { class: "label", href: `./?${new URLSearchParams({ label: labelText(label) })}`, title: labelText(label) }, labelText(label));

/** An engine's progress as pairs of a title and a text. */
export function figures(progress) {
  return Object.entries(progress).filter(([name, value]) => value != null && !SHOWN_ELSEWHERE.includes(name)).map(([name, value]) =>
    (name === "seconds_remaining" ? ["Time left", `about ${duration(value)}`]
      : [name[0].toUpperCase() + name.slice(1).replaceAll("_", " "), typeof value === "number" ? rounded(value, 7) : String(value)]));
}

export function liveFigures(job) {
  const elapsed = Math.max(0, runTime(job));
  return h("div", { class: "stack", key: "live" },
    h("progress", { value: Math.max(job.progress.fraction ?? 0, elapsed / job.limits.seconds), "aria-label": "Progress" }),
    facts([["Elapsed", `${duration(elapsed)} of ${duration(job.limits.seconds)}`], ...figures(job.progress)]));
}

export function methodsCard({ progress }) {
  const times = entries(progress.seconds_by_method);
  return times.length > 0 && card("Methods that ran",
    table("methods", ["Method", "Time"], times, ([method, seconds]) => [method, rich(duration(seconds), undefined, seconds)]));
}

export function sharesCard({ shares, limits, finished_at: ended }) {
  return limits.workers > 1 && card("Shares",
    note("A share is a part of the search that another worker takes on."),
    facts([["Workers allowed", limits.workers], ["Shares running now", !ended && shares.running], ["Shares done by other workers", shares.done]]));
}

export function detailsCard(job) {
  const { seconds, memory_mb: memory, threads } = job.limits;
  const labels = entries(job.labels);
  return card("Details", facts([
    ["Submitted", moment(job.created_at)],
    ["Ran for", job.started_at && job.finished_at && duration(runTime(job))],
    ["Expires", moment(job.expires_at)],
    ["Attempt", job.attempt > 1 && job.attempt],
    ["Limits", `${seconds} s, ${memory} MB, ${counted(threads, "thread")}`],
    ["Priority", job.priority || null],
    ["Batch", job.batch && link(job.batch.slice(-8), `batches/${job.batch}`)],
    ["Labels", labels.length > 0 && labels.map((label) => h("div", null, labelLink(label)))],
  ]));
}

export function webhookCard({ webhook }) {
  return webhook && card("Webhook", facts([["To", webhook.url], ["State", webhook.state]]), webhook.deliveries.length > 0 &&
    table("deliveries", ["Tried at", "Status", "Error"], webhook.deliveries, ({ at, status, error }) => [moment(at), status, error]));
}

function asCurl(request) {
  const key = savedKey() ? ' -H "Authorization: Bearer $SUBLATTICE_API_KEY"' : "";
  const start = `curl '${root}v1/jobs?wait=60'${key} -H 'Content-Type: application/json'`;
  if (request.length > LONGEST_INLINE_REQUEST) return `# First download request.json.\n${start} --data-binary @request.json`;
  return `${start} --data-binary @- <<'END'\n${request.trim()}\nEND`;
}

export const curlBox = (loadRequest) => part("curl", (state, set) => {
  state.loading ??= loadRequest().then((request) => set({ command: asCurl(request) }), (error) => set({ error }));
  const copy = async ({ target }) => {
    getSelection().selectAllChildren(target.closest("live-part").querySelector("pre"));
    await navigator.clipboard?.writeText(state.command).then(() => set({ copied: true }), () => {});
  };
  if (!state.command) return state.error ? notice("error", state.error.message) : note("Loading…");
  return [h("pre", { tabindex: 0 }, state.command), h("p", null, button(state.copied ? "Copied" : "Copy", copy, { key: "copy" }))];
});

/** From progress events, if they show any change. */
export function historyCard(history) {
  if (new Set(history.map(({ objective, bound }) => `${objective} ${bound}`)).size < 2) return null;
  const series = (field, title, color, dash) => {
    const known = history.filter((entry) => entry[field] != null);
    return stairs(title, known.map((entry) => entry.elapsed), known.map((entry) => entry[field]), color, dash);
  };
  return card("Best value and bound over time", chart("Best value and bound over time", (colours) => ({
    traces: [series("objective", "best value", colours.accent), series("bound", "bound", colours.second, "dot")],
    x: { title: "seconds", rangemode: "tozero" },
    showlegend: true,
  })));
}
