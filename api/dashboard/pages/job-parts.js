// The parts of a job that do not depend on its kind.

import { hasKey } from "../api.js";
import { stairs } from "../charts.js";
import { card, facts, h, note, table } from "../dom.js";
import { duration, short } from "../numbers.js";

const LONGEST_INLINE_REQUEST = 20_000;

export const moment = (text) => text && new Date(text).toLocaleString([], { dateStyle: "short", timeStyle: "short" });

export const runTime = (job) => ((job.finished_at ? Date.parse(job.finished_at) : Date.now()) - Date.parse(job.started_at)) / 1000;

/** An engine's progress as pairs of a title and a text. */
export function figures(progress) {
  return Object.entries(progress).filter(([name, value]) => value != null && !["elapsed", "fraction", "at"].includes(name)).map(([name, value]) =>
    name === "seconds_remaining" ? ["Time left", `about ${duration(value)}`]
      : [name[0].toUpperCase() + name.slice(1).replaceAll("_", " "), typeof value === "number" ? short(value) : String(value)]);
}

export function detailsCard(job) {
  const { seconds, memory_mb: memory, threads } = job.limits;
  return card("Details", facts([
    ["Submitted", moment(job.created_at)],
    ["Ran for", job.started_at && job.finished_at && duration(runTime(job))],
    ["Expires", moment(job.expires_at)],
    ["Attempt", job.attempt > 1 && job.attempt],
    ["Limits", `${seconds} s, ${memory} MB, ${threads} thread${threads > 1 ? "s" : ""}`],
    ["Priority", job.priority || null],
    ["Batch", job.batch && h("a", { href: `./?batch=${job.batch}` }, job.batch.slice(-8))],
    ...Object.entries(job.labels).map(([name, value]) =>
      [name, h("a", { href: `./?${new URLSearchParams({ label: `${name}=${value}` })}` }, value || "(set)")]),
  ]));
}

export function webhookCard({ webhook }) {
  return webhook && card(`Webhook: ${webhook.state}`, note(webhook.url), webhook.deliveries.length > 0 &&
    table(["Tried at", "Status", "Error"], webhook.deliveries, ({ at, status, error }) => [moment(at), status, error]));
}

export function asCurl(request) {
  const key = hasKey() ? ' -H "Authorization: Bearer $SUBLATTICE_API_KEY"' : "";
  const start = `curl '${location.origin}/v1/jobs?wait=60'${key} -H 'Content-Type: application/json'`;
  if (request.length > LONGEST_INLINE_REQUEST) return `# First download request.json.\n${start} --data-binary @request.json`;
  return `${start} --data-binary @- <<'END'\n${request.trim()}\nEND`;
}

/** From progress events. */
export const historyChart = (history) => (colours) => {
  const series = (field, title, color, dash) => {
    const known = history.filter((entry) => entry[field] != null);
    return stairs(title, known.map((entry) => entry.elapsed), known.map((entry) => entry[field]), color, dash);
  };
  return {
    traces: [series("objective", "best value", colours.accent), series("bound", "bound", colours.second, "dot")],
    x: { title: "seconds", rangemode: "tozero" },
    showlegend: true,
  };
};
