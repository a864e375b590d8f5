// What the server found in a model, and its errors, pointed at their place in the form.

import { h } from "../dom.js";
import { button, facts, notice } from "../elements.js";
import { counted } from "../numbers.js";

function presolved(left) {
  if (!left) return null;
  if (left.infeasible) return "infeasible";
  return `${counted(left.columns, "variable")} and ${counted(left.rows, "row")}${left.blocks > 1 ? `, in ${left.blocks} independent blocks` : ""}`;
}

export function inspection(found) {
  const kinds = [[found.binaries, "binary"], [found.integers - found.binaries, "integer"], [found.continuous, "continuous"]];
  return [
    facts([
      ["Read as", `${found.format}, ${found.has_objective ? `${found.sense}imise` : "feasibility"}`],
      ["Variables", kinds.filter(([count]) => count).map((pair) => pair.join(" ")).join(", ") || "none"],
      ["Rows", `${found.rows}, with ${found.nonzeros} nonzeros`],
      ["Equations", found.equations || null],
      ["Congruences", found.congruences || null],
      ["After presolve", presolved(found.presolve)],
    ]),
    found.narrow_rows > 0 && notice("running", `Few integer points meet ${found.narrow_rows} of its rows, which is where lattice methods gain.`),
    found.badly_scaled && notice("warning", "Its numbers strain floating-point solvers, so claims are rechecked exactly."),
    found.warnings.map((warning) => notice("warning", warning)),
  ];
}

/** `text` is what the editor holds, if the error can be about that. */
export function explained(error, text) {
  const lines = text.split("\n");
  const line = lines[error.line - 1];
  const point = () => {
    const editor = document.getElementById("model");
    const start = lines.slice(0, error.line - 1).reduce((total, earlier) => total + earlier.length + 1, 0);
    editor.focus();
    editor.setSelectionRange(start, start + line.length);
    editor.scrollTop = (error.line - 3) * parseFloat(getComputedStyle(editor).lineHeight);
  };
  return [notice("error", error.message), line && [h("pre", null, `${error.line} | ${line.slice(0, 300)}`), h("p", null, button(`Go to line ${error.line}`, point))]];
}

/** Mark the control that an error is about. */
export function markInvalid(form, error) {
  const name = error.field?.match(/^(?:(?:options|limits)\.)?(\w+)/)?.[1];
  const control = [...form.elements].find((element) => element.name === name) ?? (error.line || name === "problem" ? form.querySelector("#model") : null);
  control?.setAttribute("aria-invalid", "true");
}
