// One job: its answer in a sentence, its progress, its actions, and the view of its kind.

import { call, events, get, getText, idempotencyKey, patiently, pause, post, submitJob } from "../api.js";
import { h, part, save } from "../dom.js";
import { badge, button, card, columns, folded, link, note, notice, row } from "../elements.js";
import { parse, write } from "../json.js";
import { navigate } from "../navigation.js";
import { viewOf } from "../views/index.js";
import { curlBox, detailsCard, historyCard, liveFigures, methodsCard, sharesCard, webhookCard } from "./job-parts.js";

const POLL_MILLISECONDS = 400;
// While the headline stays the same, a running job's result is read again only this often.
const RESULT_MILLISECONDS = 3000;
const WEBHOOK_MILLISECONDS = 3000;

export async function jobPage(draw, signal, id) {
  const page = new JobPage(draw, signal, `v1/jobs/${id}`);
  await page.refresh();
  if (viewOf(page.job.kind).improves) page.followHistory().catch(() => {});
  while (!page.job.finished_at || page.job.webhook?.state === "pending") {
    await pause(page.job.finished_at ? WEBHOOK_MILLISECONDS : POLL_MILLISECONDS, signal);
    await page.refresh();
  }
}

class JobPage {
  job = null;
  result = null;
  resultText = null;
  resultAt = -Infinity;
  history = [];
  busy = null;
  trouble = null;
  keys = {};

  constructor(draw, signal, path) {
    Object.assign(this, { draw, signal, path });
  }

  /** The result is read after the job, so it is never older than the headline. */
  async refresh() {
    const { path, signal, job: before } = this;
    const job = await patiently(() => get(path, signal), signal);
    const isStale = job.headline !== before?.headline || job.state !== before.state || performance.now() > this.resultAt + RESULT_MILLISECONDS;
    if ("status" in job.summary && isStale && !before?.finished_at) {
      const text = await patiently(() => getText(`${path}/result`, signal), signal).catch((error) => {
        if (error.status !== 409) throw error;
        return null;
      });
      if (text !== this.resultText || job.finished_at) [this.resultText, this.result] = [text, text && parse(text)];
      this.resultAt = performance.now();
    }
    this.job = job;
    document.title = `${job.kind}: ${job.state} · Sublattice`;
    this.render();
  }

  async followHistory() {
    for await (const group of events(this.path, this.signal)) {
      for (const { name, data } of group) {
        if (name === "state" && data.state === "running") this.history = [];
        if (name === "progress" && (data.objective ?? data.bound) != null) this.history.push(data);
      }
      if (this.job.finished_at) this.render();
    }
  }

  render() {
    const { job, result } = this;
    const view = viewOf(job.kind);
    const checked = job.kind === "verify" && job.labels.checks;
    const files = [...(job.finished_at && result ? ["result.json", ...job.artifacts] : []), "request.json"];
    this.draw(
      row(h("h1", null, job.kind), badge(job.state, job.state), h("span", { class: "id muted" }, job.id)),
      card(null,
        h("p", { class: "answer", role: "status", key: "answer" }, job.headline),
        checked && note("It checks ", link(`job ${checked.slice(-8)}`, `jobs/${encodeURIComponent(checked)}`), "."),
        job.state === "running" && liveFigures(job),
        job.error && notice("error", job.error.message),
        (result ?? job).warnings.map((text) => notice("warning", text)),
        this.trouble && notice("error", this.trouble),
        h("div", { class: "row spread", key: "actions" }, row(this.actions()), row(files.map((name) => this.download(name))))),
      view.improves && historyCard(this.history),
      result && part("result", () => view.cards(result, { job, download: (name) => this.download(name) }), { revision: result }),
      columns(methodsCard(job), sharesCard(job)),
      detailsCard(job),
      webhookCard(job),
      h("section", { class: "card", key: "curl" }, folded("The same request with curl", () => curlBox(() => this.request()))),
    );
  }

  actions() {
    const { job, result } = this;
    return [
      !job.finished_at && this.action("Cancel", () => post(`${this.path}/cancel`)),
      this.action("Run again", async () => this.start("again", await this.request())),
      h("a", { class: "button", href: `submit?from=${job.id}` }, "Edit and run again"),
      job.finished_at && result && job.kind !== "verify" && this.action("Verify", () => this.verify()),
    ];
  }

  action(text, work) {
    return button(text, async () => {
      Object.assign(this, { busy: text, trouble: null }).render();
      await work().catch((error) => (this.trouble = error.message));
      Object.assign(this, { busy: null }).render();
    }, { disabled: this.busy === text });
  }

  download(name) {
    const route = { "result.json": "result", "request.json": "request" }[name] ?? `artifacts/${name}`;
    return this.action(`↓ ${name}`, async () => save(name, await (await call(`${this.path}/${route}`)).blob()));
  }

  request() {
    return getText(`${this.path}/request`);
  }

  async start(purpose, body) {
    navigate(`jobs/${(await submitJob(body, (this.keys[purpose] ??= idempotencyKey()))).id}`);
  }

  async verify() {
    const { problem, options = {} } = parse(await this.request(), { digits: true });
    const asked = { kind: this.job.kind, result: parse(this.resultText, { digits: true }), options };
    await this.start("verify", write({ kind: "verify", problem, options: asked, labels: { checks: this.job.id } }));
  }
}
