// The form for a new job. With `?from=ID` it starts from that job's request.

import { get, getText, patiently, post, submitJob } from "../api.js";
import { h, part } from "../dom.js";
import { button, card, columns, field, folded, note, row, select, stack } from "../elements.js";
import { copyOf, filePicker, input } from "../form/controls.js";
import { change, clear, draft, jsonIn, LIMITS, problemForm, replaceModel, requestForm, submissionKey, takeRequest } from "../form/draft.js";
import { explained, inspection, markInvalid } from "../form/findings.js";
import { optionFields } from "../form/options.js";
import { headings, isTable, partsOf, tableInputs, takeTables } from "../form/tables.js";
import { navigate } from "../navigation.js";
import { size } from "../numbers.js";

const LARGEST_EDITABLE_BYTES = 300_000;
const TYPING_MILLISECONDS = 400;
// So many of a model's names can be picked. Any other can be typed.
const MOST_NAMES = 5000;
const TITLES = { seconds: "Seconds", memory_mb: "Memory, MB", threads: "Threads", workers: "Workers", priority: "Priority" };

export async function submitPage(draw, signal) {
  document.title = "Submit · Sublattice";
  const { kinds } = await patiently(() => get("v1/kinds", signal), signal);
  const page = new SubmitPage(draw, signal, kinds);
  const earlier = new URLSearchParams(location.search).get("from");
  if (earlier) {
    page.takeText(await patiently(() => getText(`v1/jobs/${encodeURIComponent(earlier)}/request`, signal), signal), "the earlier job's model");
    history.replaceState(null, "", "submit");
  }
  page.inspect();
}

class SubmitPage {
  found = null;
  readingError = null;
  error = null;
  isSending = false;
  isDraggedOver = false;
  inspecting = new AbortController();
  timer = null;

  constructor(draw, signal, kinds) {
    const examples = kinds.flatMap(({ kind, examples: own }) => own.map((example) => ({ ...example, kind, id: `${kind} ${example.name}` })));
    Object.assign(this, { draw, signal, kinds, examples });
  }

  get kind() {
    return this.kinds.find(({ kind }) => kind === draft.kind) ?? this.kinds[0];
  }

  changed = () => {
    this.error = null;
    this.render();
  };

  /** A whole request fills the whole form. */
  takeText(text, name) {
    const request = jsonIn(text);
    if (request?.problem?.constructor === Object) takeRequest(request);
    else replaceModel({ text, tables: {} });
    if (draft.text.length > LARGEST_EDITABLE_BYTES) change({ file: new File([draft.text], name), text: "" });
  }

  takeExample(id) {
    const example = this.examples.find((one) => one.id === id);
    if (example) takeRequest(jsonIn(JSON.stringify(example.request)), { example: id, settings: draft.settings, labels: draft.labels });
    this.inspect();
  }

  async takeFiles(files) {
    try {
      if (files.length > 1 || (isTable(files[0]) && draft.kind !== "verify")) {
        await takeTables(files, this.kinds);
      } else {
        const [file, kind] = [files[0], draft.kind];
        const text = await file.text();
        if (/[\0\ufffd]/.test(text)) replaceModel({ file, tables: {} });
        else this.takeText(text.replace(/^\ufeff/, ""), file.name);
        change({ source: file.name });
        if (draft.kind === kind && partsOf(this.kind).length && /\.(lp|mps)(\.\w+)?$/i.test(file.name)) change({ kind: "solve", options: {} });
      }
      this.inspect();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Text that takes the place of all that was there is another model. */
  typed({ target, inputType }) {
    const isAnother = !target.value.trim() || this.wasAllSelected || (/Paste|Drop/.test(inputType) && !draft.text.trim());
    if (isAnother || jsonIn(target.value)?.problem) this.takeText(target.value, "the pasted model");
    else change({ text: target.value });
    this.changed();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.inspect(), TYPING_MILLISECONDS);
  }

  async inspect() {
    this.inspecting.abort();
    const { signal } = (this.inspecting = new AbortController());
    const isModel = !partsOf(this.kind).length && (draft.file || draft.text.trim()) && !jsonIn(draft.text)?.jobs;
    Object.assign(this, { found: isModel ? this.found : null, readingError: null, isReading: isModel }).changed();
    if (!isModel) return;
    const outcome = await post(`v1/problems/inspect?names=${MOST_NAMES}`, problemForm(), signal).then((found) => ({ found }), (error) => ({ found: null, readingError: error }));
    if (!signal.aborted) Object.assign(this, outcome, { isReading: false }).render();
  }

  async submit(event) {
    event.preventDefault();
    for (const control of [...event.target.elements]) control.dispatchEvent(new Event("commit"));
    Object.assign(this, { isSending: true }).changed();
    try {
      const key = submissionKey();
      const place = jsonIn(draft.text)?.jobs
        ? `batches/${(await post("v1/batches", draft.text, undefined, { "Idempotency-Key": key })).id}`
        : `jobs/${(await submitJob(requestForm(partsOf(this.kind)), key)).id}`;
      change({});
      if (!this.signal.aborted) navigate(place);
    } catch (error) {
      this.isSending = false;
      this.fail(error);
    }
  }

  fail(error) {
    Object.assign(this, { error }).render();
    document.getElementById("trouble")?.scrollIntoView({ block: "center" });
  }

  render() {
    const dragging = (isDraggedOver) => (event) => {
      event.preventDefault();
      if (this.isDraggedOver !== isDraggedOver) Object.assign(this, { isDraggedOver }).render();
    };
    const ondrop = async (event) => {
      if (!event.dataTransfer.files.length) return;
      dragging(false)(event);
      this.takeFiles(await Promise.all([...event.dataTransfer.files].map(copyOf)));
    };
    const names = { variable: this.found?.variable_names ?? [], row: this.found?.row_names ?? [], column: headings(this.kind) };
    const offers = () => Object.entries(names).map(([what, known]) => h("datalist", { id: `known-${what}s` }, known.map((value) => h("option", { value }))));
    this.draw(
      h("div", { class: "row spread" }, h("h1", null, "Submit a job"), button("Clear the form", () => this.inspect(clear()), { class: "quiet" })),
      h("form", { id: "form", onsubmit: (event) => this.submit(event), ondragover: dragging(true), ondragleave: dragging(false), ondrop },
        columns(this.modelCard(), this.questionCard(names)),
        part("offers", offers, { revision: this.found ?? names.column.join("\n"), hidden: true })),
    );
    const fault = this.error ?? this.readingError;
    if (fault && !this.signal.aborted) markInvalid(document.getElementById("form"), fault);
  }

  modelCard() {
    const { kind, examples } = this;
    const hasTables = partsOf(kind).some((name) => draft.tables[name]);
    const choice = h("select", { id: "example", onchange: ({ target }) => this.takeExample(target.value) },
      h("option", { value: "" }, "Choose…"),
      this.kinds.map((one) => h("optgroup", { label: one.kind }, examples.filter((example) => example.kind === one.kind)
        .map(({ id, title }) => h("option", { value: id, selected: id === draft.example }, title)))));
    const onbeforeinput = ({ target }) => (this.wasAllSelected = target.value !== "" && target.selectionEnd - target.selectionStart === target.value.length);
    return card("Model",
      field("Start from an example", choice),
      h("div", { class: `drop ${this.isDraggedOver ? "over" : ""}`, key: "drop" },
        field("Drop a model, a request or spreadsheets here, or choose them", filePicker((files) => this.takeFiles(files), { id: "file", multiple: true }))),
      tableInputs(kind, this.changed),
      !hasTables && (draft.file
        ? row(h("strong", null, draft.file.name), h("span", { class: "muted" }, size(draft.file.size)), button("Remove", () => this.inspect(replaceModel({}))))
        : field(draft.source ? `The text of ${draft.source}` : "Or paste it", h("textarea", {
          id: "model", spellcheck: "false", value: draft.text, placeholder: partsOf(kind).length ? "CSV or JSON" : "LP, MPS or JSON",
          onbeforeinput, oninput: (event) => this.typed(event),
        }), null, "editor")),
      h("div", { class: "stack", key: "findings", "aria-live": "polite" },
        this.readingError ? explained(this.readingError, draft.text) : this.found ? inspection(this.found) : this.isReading && note("Reading…")));
  }

  questionCard(names) {
    const chooseKind = ({ target }) => this.inspect(change({ kind: target.value, options: {}, borrowed: [], example: "" }));
    const setting = (name) => field(TITLES[name], input(draft.settings[name], (text) => this.changed(change({ settings: { ...draft.settings, [name]: text } })), { name }),
      name === "priority" && "From -100 to 100. Higher runs first.");
    const labels = [...draft.labels, ""].map((label, index, all) =>
      input(label, (text) => this.changed(change({ labels: all.with(index, text).filter(Boolean) })), { name: "label", placeholder: "name=value", "aria-label": "Label" }));
    const isSet = draft.labels.length > 0 || Object.values(draft.settings).some(Boolean) || /^(limits|labels|priority)/.test(this.error?.field);
    return card("Question",
      field("Kind", select(this.kinds.map(({ kind }) => kind), this.kind.kind, { id: "kind", onchange: chooseKind })),
      note(this.kind.summary),
      optionFields(this.kind.options, names, this.changed),
      folded("Limits, labels and priority", () => h("div", { class: "fields" }, [...LIMITS, "priority"].map(setting), field("Labels", stack(labels))), { open: isSet }),
      draft.webhook && row(note(`It calls the webhook ${draft.webhook.url ?? draft.webhook}.`), button("Remove", () => this.changed(change({ webhook: null })))),
      h("div", { id: "trouble", class: "stack", key: "trouble" }, this.error && explained(this.error, draft.text)),
      h("p", { key: "send" }, h("button", { class: "primary", disabled: this.isSending }, "Submit")));
  }
}
