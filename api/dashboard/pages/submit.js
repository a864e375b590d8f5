// The form for a new job.

import { get, patiently, post } from "../api.js";
import { button, card, columns, facts, field, folded, h, note, notice, select, show } from "../dom.js";
import { navigate } from "../navigation.js";
import { optionFields } from "./options-form.js";

const LARGEST_EDITABLE_BYTES = 300_000;
const TYPING_MILLISECONDS = 400;

export async function submitPage(main, signal) {
  document.title = "Submit · Sublattice";
  const { kinds } = await patiently(() => get("v1/kinds", signal), signal);
  const examples = kinds.flatMap((entry) => entry.examples.map((example) => ({ ...example, kind: entry.kind })));
  const [findings, trouble, chosen] = [h("div", { class: "stack", "aria-live": "polite" }), h("div", { class: "stack" }), h("div", { class: "stack" })];
  const [options, summary] = [h("div", { class: "fields" }), note()];
  const text = h("textarea", { id: "model", spellcheck: "false", placeholder: "LP, MPS or JSON; CSV for allocate", oninput: inspectSoon });
  const textField = field("Or paste it", text);
  const kind = select(kinds.map((entry) => entry.kind), "solve", { id: "kind", onchange: () => (showOptions(), inspect()) });
  const picker = h("input", { id: "file", type: "file", multiple: true, onchange: () => takeFiles([...picker.files]) });
  const send = h("button", { class: "primary" }, "Submit");
  let files = [];
  let inspecting = new AbortController();
  let timer;

  function showOptions(values) {
    const entry = kinds.find((other) => other.kind === kind.value);
    show(summary, entry.summary);
    show(options, optionFields(entry.options, values));
  }

  function takeExample({ target }) {
    if (target.value === "") return;
    const { request } = examples[target.value];
    kind.value = request.kind;
    text.value = request.problem.text ?? readable(request.problem);
    showOptions(request.options);
    takeFiles([]);
  }

  /** One small file of plain text goes into the editor, where an error can point to its line. */
  async function takeFiles(given) {
    const content = given.length === 1 && given[0].size <= LARGEST_EDITABLE_BYTES ? await given[0].text() : null;
    const editable = content !== null && !/[\0\ufffd]/.test(content);
    if (editable) text.value = content;
    files = editable ? [] : given;
    if (given.length > 1 || /\.csv$/i.test(given[0]?.name)) {
      if (kind.value !== "verify" && kind.value !== "allocate") showOptions(void (kind.value = "allocate"));
      if (/account/i.test(files[0]?.name) || /lot|fill/i.test(files[1]?.name)) files.reverse();
    }
    if (!given.length) picker.value = "";
    textField.hidden = files.length > 0;
    const names = files.length === 2 ? `Lots from ${files[0].name}, accounts from ${files[1].name}.` : files.map((file) => file.name).join(", ");
    show(chosen, files.length > 0 && h("p", { class: "row" }, names,
      files.length === 2 && button("Swap", () => swap()), button("Remove", () => takeFiles([]))));
    inspect();
  }

  function swap() {
    files.reverse();
    chosen.querySelector("p").firstChild.data = `Lots from ${files[0].name}, accounts from ${files[1].name}.`;
  }

  function upload() {
    if (files.length > 2) throw new Error("Give one file, or for allocate the lots and the accounts.");
    if (!files.length && !text.value.trim()) throw new Error("Give a model first: drop a file, paste one, or pick an example.");
    const form = new FormData();
    const parts = files.length ? files : [new Blob([text.value])];
    parts.forEach((part, index) => form.append(parts.length === 1 ? "file" : ["lots", "accounts"][index], part));
    return form;
  }

  function inspectSoon() {
    clearTimeout(timer);
    timer = setTimeout(inspect, TYPING_MILLISECONDS);
  }

  async function inspect() {
    inspecting.abort();
    const { signal: mine } = (inspecting = new AbortController());
    clear();
    if (kind.value === "allocate" || !(files.length || text.value.trim())) return show(findings);
    show(findings, note("Reading…"));
    try {
      show(findings, inspection(await post("v1/problems/inspect", upload(), mine)));
    } catch (error) {
      if (!mine.aborted) show(findings, explained(error));
    }
  }

  function clear() {
    show(trouble);
    for (const control of main.querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
  }

  function explained(error) {
    const name = error.field?.match(/^(?:(?:options|limits)\.)?(\w+)/)[1];
    const control = error.line || name === "problem" ? text : [...form.elements].find((element) => element.name === name);
    if (control) control.ariaInvalid = "true";
    const lines = text.value.split("\n");
    if (files.length || !lines[error.line - 1]) return notice("error", error.message);
    const point = () => {
      const start = lines.slice(0, error.line - 1).reduce((total, line) => total + line.length + 1, 0);
      text.focus();
      text.setSelectionRange(start, start + lines[error.line - 1].length);
      text.scrollTop = (error.line - 3) * parseFloat(getComputedStyle(text).lineHeight);
    };
    return [notice("error", error.message), h("pre", null, `${error.line} | ${lines[error.line - 1].slice(0, 300)}`), h("p", null, button(`Go to line ${error.line}`, point))];
  }

  async function submit(event) {
    event.preventDefault();
    clear();
    send.disabled = true;
    try {
      const body = upload();
      const filled = [...new FormData(form)].filter(([, value]) => value.trim());
      // The option `kind` of verify would be taken for the job's own.
      const inner = filled.find(([name]) => name === "kind")?.[1];
      body.append("request", JSON.stringify({ kind: kind.value, ...(inner && { options: { kind: inner } }) }));
      for (const [name, value] of filled) if (name !== "kind") body.append(name, value.trim());
      navigate(`jobs/${(await post("v1/jobs", body, signal)).id}`);
    } catch (error) {
      show(trouble, explained(error));
    }
    send.disabled = false;
  }

  const drop = h("div", { class: "drop" }, field("Drop a file here, or choose one", picker));
  const dragging = (over) => (event) => (event.preventDefault(), drop.classList.toggle("over", over));
  const ondrop = (event) => (dragging(false)(event), event.dataTransfer.files.length && takeFiles([...event.dataTransfer.files]));
  const example = h("select", { id: "example", onchange: takeExample }, h("option", { value: "" }, "Choose…"), kinds.map((entry) =>
    h("optgroup", { label: entry.kind }, examples.map((one, index) => one.kind === entry.kind && h("option", { value: index }, one.title)))));
  const more = (name, title, hint) => field(title, h("input", { name, autocomplete: "off" }), hint);
  const form = h("form", { class: "stack", onsubmit: submit, ondragover: dragging(true), ondragleave: dragging(false), ondrop },
    columns(
      card("Model", field("Start from an example", example), drop, chosen, textField, findings),
      card("Question", field("Kind", kind), summary, options,
        folded("Limits, label and priority", () => h("div", { class: "fields" },
          more("seconds", "Seconds"), more("memory_mb", "Memory, MB"), more("threads", "Threads"),
          more("label", "Label", "name=value"), more("priority", "Priority", "From -100 to 100. Higher runs first."))),
        trouble, h("p", null, send)),
    ));
  showOptions();
  show(main, h("h1", null, "Submit a job"), form);
}

/** JSON with each short list or object on one line. */
function readable(value, indent = "") {
  const flat = JSON.stringify(value).replace(/"(?:[^"\\]|\\.)*"|([,:])/g, (whole, mark) => (mark ? `${mark} ` : whole));
  const list = Array.isArray(value);
  if (flat.length < 70 || typeof value !== "object" || (list && typeof value[0] !== "object")) return flat;
  const lines = Object.entries(value).map(([name, member]) => `${indent} ${list ? "" : `${JSON.stringify(name)}: `}${readable(member, `${indent} `)}`);
  return `${list ? "[" : "{"}\n${lines.join(",\n")}\n${indent}${list ? "]" : "}"}`;
}

function presolved(left) {
  if (!left) return null;
  if (left.infeasible) return "infeasible";
  return `${left.columns} variables and ${left.rows} rows${left.blocks > 1 ? `, in ${left.blocks} independent blocks` : ""}`;
}

function inspection(found) {
  const kinds = [[found.binaries, "binary"], [found.integers - found.binaries, "integer"], [found.continuous, "continuous"]];
  const names = (all, count) => all.slice(0, 8).join(", ") + (count > 8 ? ", …" : "");
  return [
    facts([
      ["Read as", `${found.format}, ${found.has_objective ? `${found.sense}imise` : "feasibility"}`],
      ["Variables", kinds.filter(([count]) => count).map((pair) => pair.join(" ")).join(", ") || "none"],
      ["Rows", `${found.rows}, with ${found.nonzeros} nonzeros`],
      ["Equations", found.equations || null],
      ["Congruences", found.congruences || null],
      ["After presolve", presolved(found.presolve)],
      ["Variable names", names(found.variable_names, found.columns)],
      ["Row names", names(found.row_names, found.rows)],
    ]),
    found.narrow_rows > 0 && notice("running", `Few integer points meet ${found.narrow_rows} of its rows, which is where lattice methods gain.`),
    found.badly_scaled && notice("warning", "Its numbers strain floating-point solvers, so claims are rechecked exactly."),
    found.warnings.map((warning) => notice("warning", warning)),
  ];
}
