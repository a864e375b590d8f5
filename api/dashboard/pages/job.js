// One job: its answer in a sentence, its progress, its actions, and the view of its kind.

import { call, events, get, patiently, pause, post } from "../api.js";
import { chart, redraw } from "../charts.js";
import { badge, button, card, facts, folded, h, note, notice, save, show } from "../dom.js";
import { navigate } from "../navigation.js";
import { duration } from "../numbers.js";
import { viewOf } from "../views/index.js";
import { asCurl, detailsCard, figures, historyChart, runTime, webhookCard } from "./job-parts.js";

const LEAST_PAUSE_MILLISECONDS = 300;
const PARTIAL_MILLISECONDS = 3000;

export async function jobPage(main, id, signal) {
  const path = `v1/jobs/${id}`;
  const fetchJob = () => patiently(() => get(path, signal), signal);
  let job = await fetchJob();
  let result = null;
  let resultAt = -Infinity;
  const history = [];
  const view = viewOf(job.kind);
  const slot = () => h("div", { class: "stack" });
  const [live, messages, trouble, plot, body, details] = Array.from({ length: 6 }, slot);
  const [state, files, answer] = [h("span"), h("span", { class: "row" }), h("p", { class: "answer", role: "status" })];

  const action = (text, work) => button(text, async ({ target }) => {
    target.disabled = true;
    show(trouble);
    await work().catch((error) => show(trouble, notice("error", error.message)));
    target.disabled = false;
  });
  const download = (name, route) => action(`↓ ${name}`, async () => save(name, await (await call(`${path}/${route}`)).blob()));
  const requestText = async () => (await call(`${path}/request`)).text();
  const start = async (request) => navigate(`jobs/${(await post("v1/jobs", request)).id}`);
  const cancel = action("Cancel", () => post(`${path}/cancel`));
  const check = action("Verify", async () => {
    const form = new FormData();
    form.append("request", new Blob([JSON.stringify({ kind: "verify", options: { kind: job.kind, result }, labels: { checks: job.id } })]));
    form.append("file", new Blob([problemOf(await requestText())]));
    await start(form);
  });

  async function update() {
    const ended = job.finished_at !== null;
    if ("status" in job.summary && (ended || performance.now() > resultAt + PARTIAL_MILLISECONDS)) {
      result = await patiently(() => get(`${path}/result`, signal), signal).catch((error) => {
        if (error.status !== 409) throw error;
        return null;
      });
      resultAt = performance.now();
      show(body, result && view.cards(result));
    }
    signal.throwIfAborted();
    document.title = `${job.kind}: ${job.state} · Sublattice`;
    [cancel.hidden, check.hidden] = [ended, !ended || !result || job.kind === "verify"];
    show(state, badge(job.state, job.state));
    const said = sentence(job, result, view);
    if (answer.textContent !== said) show(answer, said);
    show(messages, job.error && notice("error", job.error.message), (result ?? job).warnings.map((text) => notice("warning", text)));
    const artifacts = ended && result ? [["result.json", "result"], ...job.artifacts.map((name) => [name, `artifacts/${name}`])] : [];
    if (files.children.length !== artifacts.length + 1) show(files, [...artifacts, ["request.json", "request"]].map((pair) => download(...pair)));
    show(details, detailsCard(job), webhookCard(job));
    tick();
  }

  function tick() {
    const elapsed = job.state === "running" ? Math.max(0, runTime(job)) : null;
    show(live, elapsed !== null && [
      h("progress", { value: Math.max(job.progress.fraction ?? 0, elapsed / job.limits.seconds), "aria-label": "Progress" }),
      facts([["Elapsed", `${duration(elapsed)} of ${duration(job.limits.seconds)}`], ...figures(job.progress)]),
    ]);
  }

  function plotHistory() {
    if (new Set(history.map(({ objective, bound }) => `${objective} ${bound}`)).size < 2 || !view.improves) return;
    if (plot.firstChild) redraw(plot.querySelector(".chart"), historyChart(history));
    else show(plot, card("Best value and bound over time", chart("Best value and bound over time", historyChart(history))));
  }

  show(
    main,
    h("div", { class: "row" }, h("h1", null, job.kind), state, h("span", { class: "id muted" }, job.id)),
    card(null, answer, live, messages, trouble,
      h("div", { class: "row spread" }, h("span", { class: "row" }, cancel, action("Run again", async () => start(await requestText())), check), files)),
    plot,
    body,
    details,
    card(null, folded("The same request with curl", () => curlBox(requestText()))),
  );
  const timer = setInterval(tick, 1000);
  signal.addEventListener("abort", () => clearInterval(timer));
  await update();
  for await (const group of events(path, signal)) {
    for (const { name, data } of group) {
      if (name === "state" && data.state === "running") history.length = 0;
      if (name === "progress" && (data.objective ?? data.bound) != null) history.push(data);
    }
    plotHistory();
    if (job.finished_at === null) {
      job = await fetchJob();
      await update();
      await pause(LEAST_PAUSE_MILLISECONDS, signal);
    }
  }
  while (job.finished_at === null || job.webhook?.state === "pending") {
    await pause(PARTIAL_MILLISECONDS, signal);
    job = await fetchJob();
    show(details, detailsCard(job), webhookCard(job));
  }
}

function sentence(job, result, view) {
  if (job.state === "failed") return "The job failed.";
  if (job.state === "queued") return job.attempt ? "The job's worker stopped, so it waits for another." : "The job waits for a worker.";
  if (!result) return job.state === "running" ? "The job is running, and has no answer yet." : "The job was cancelled before it had an answer.";
  const limit = result.stopped_by === "cancel" ? " The job was cancelled." : result.stopped_by ? ` The ${result.stopped_by} limit ended the work.` : "";
  return view.sentence(result) + (result.partial ? " The job is still running." : limit);
}

/** The problem in a request, with every digit of its numbers kept. */
function problemOf(request) {
  const quoted = request.replace(/"(?:[^"\\]+|\\.)*"|(-?\d[\d.eE+-]*)/g, (whole, digits) => (digits ? `"${digits}"` : whole));
  return JSON.stringify(JSON.parse(quoted).problem);
}

function curlBox(loading) {
  const box = h("div", { class: "stack" }, note("Loading…"));
  loading.then((request) => {
    const command = h("pre", { tabindex: 0 }, asCurl(request));
    const copy = button("Copy", async () => {
      getSelection().selectAllChildren(command);
      await navigator.clipboard?.writeText(command.textContent).then(() => show(copy, "Copied"), () => {});
    });
    show(box, command, h("p", null, copy));
  }, (error) => show(box, notice("error", error.message)));
  return box;
}
