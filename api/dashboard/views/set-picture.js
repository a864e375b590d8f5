// A projection in one or two variables as a picture: its regions, and its integer points wherever they can be told apart.

import { chart } from "../charts.js";
import { h, part } from "../dom.js";
import { button, card, field, note, row } from "../elements.js";
import { approximate, exact } from "../numbers.js";
import { around, fittedWindow, Piece, wholeValues } from "./set-geometry.js";

// So many points are drawn, of the set and beside it, and so many are tested for that.
const MOST_MEMBERS = 15_000;
const MOST_WITH_HOLES = 2500;
const MOST_TESTED = 400_000;
const MOST_SEGMENTS = 600;

const asTrace = (points, more) => ({ x: points.map(([x]) => x), y: points.map(([, y]) => y), ...more });
const closed = (outlines) => outlines.filter((corners) => corners.length).flatMap((corners) => [...corners, corners[0], [null, null]]);

export function setCard(result) {
  const { keep, vertices, largest_missing: missing } = result;
  const isLine = keep.length === 1;
  const whole = [0, 1].map((axis) => axis >= keep.length || result.integer.includes(keep[axis]));
  const pieces = (result.pieces ?? result.inner).map((piece) => new Piece(piece, keep));
  const outer = result.outer && new Piece(result.outer, keep);
  const corners = vertices?.map((vertex) => [0, 1].map((axis) => (axis < keep.length ? approximate(vertex[keep[axis]]) : 0)));
  const all = outer ? [...pieces, outer] : pieces;
  const landmarks = corners ?? [...all.flatMap((piece) => piece.landmarks(isLine)), ...(missing == null ? [] : [[approximate(missing) + 1, 0]])];
  const fitted = fittedWindow(all, landmarks, whole, isLine);

  return card("The set", part("picture", ({ window = fitted }, set) => {
    const within = isLine ? [window[0], [0, 0]] : window;
    const detail = whole.every(Boolean) ? points(pieces, within, !outer) : whole.some(Boolean) ? segments(pieces, within, whole.indexOf(true)) : null;
    const isRegionExact = !whole.slice(0, keep.length).some(Boolean) && !pieces.some((piece) => piece.hasCongruenceOn(0) || piece.hasCongruenceOn(1));
    const name = outer ? "known to be in the set" : "in the set";
    const build = (colours, width) => {
      const size = Math.max(2, Math.min(12, (0.7 * width) / (window[0][1] - window[0][0]), isLine ? 12 : 280 / (window[1][1] - window[1][0])));
      const hover = (text) => `${isLine ? "%{x}" : "(%{x}, %{y})"} is ${text}<extra></extra>`;
      const outline = (title, of, more) => asTrace(closed(of.map((piece) => piece.outline(within))), { name: title, mode: "lines", hoverinfo: "skip", ...more });
      return {
        traces: [
          outer && outline("the set lies within this", [outer], { line: { color: colours.second, dash: "dash" } }),
          !(isLine && detail) && outline(isRegionExact ? name : "outlines of the pieces", pieces,
            { fill: "toself", fillcolor: colours.accent + (isRegionExact ? "55" : "18"), line: { color: colours.accent, width: isLine ? 8 : 1 } }),
          detail?.holes && asTrace(detail.holes, { name: "not in the set", mode: "markers", hovertemplate: hover("not in the set"),
            marker: { size: 0.6 * size, symbol: "x-thin", line: { color: colours.muted, width: 1 } } }),
          detail?.members && asTrace(detail.members, { name, mode: "markers", marker: { color: colours.accent, size }, hovertemplate: hover(name) }),
          detail?.ends && asTrace(detail.ends, { name, mode: "lines+markers", line: { color: colours.accent, width: Math.min(size, 6) }, marker: { size: Math.min(size, 8) } }),
          corners && asTrace(corners, { name: "vertices", mode: "markers", marker: { color: colours.accent, size: corners.length > 60 ? 3 : 8 },
            text: vertices.map((vertex) => keep.map((variable) => exact(vertex[variable])).join(", ")), hoverinfo: "text" }),
        ].filter(Boolean),
        x: { title: keep[0], range: [...window[0]], showgrid: false },
        y: isLine ? { visible: false, range: [-1, 1], fixedrange: true } : { title: keep[1], range: [...window[1]], showgrid: false },
        height: isLine ? 170 : 460,
        showlegend: true,
      };
    };
    const zoom = (factor) => set({ window: window.map(([low, high]) => [-1, 1].map((side) => (low + high + side * factor * (high - low)) / 2)) });
    const end = (axis, side) => h("input", { class: "short", inputmode: "decimal", value: Number(window[axis][side].toPrecision(7)), onchange({ target }) {
      const moved = window[axis].with(side, Number(target.value));
      set({ window: moved[0] < moved[1] && moved.every(Number.isFinite) ? window.with(axis, moved) : window });
    } });
    return [
      chart(`The projection onto ${keep.join(" and ")}`, build, (ranges) => set({ window: ranges.map((range) => [...range]) })),
      h("div", { class: "row bottom" }, button("Zoom in", () => zoom(0.5)), button("Zoom out", () => zoom(2)), button("Fit", () => set({ window: undefined })),
        keep.map((variable, axis) => row(field(`${variable} from`, end(axis, 0)), field("to", end(axis, 1))))),
      note("Drag to move the picture, and scroll to zoom.", !detail && !isRegionExact &&
        ` Only the outlines are drawn, and they may hold points that do not belong.${whole.some(Boolean) ? " Zoom in to see the exact points." : ""}`),
    ];
  }));
}

/** The points in a window, or null if they are too many. */
function points(pieces, window, withHoles) {
  const members = new Map();
  let tests = MOST_TESTED;
  for (const piece of pieces) {
    const [across, up] = around(piece, window)?.map((range) => wholeValues(range, tests)) ?? [[], []];
    if (!across || !up || (tests -= across.length * up.length) < 0) return null;
    for (const x of across) for (const y of up) if (piece.has(x, y)) members.set(`${x} ${y}`, [Number(x), Number(y)]);
    if (members.size > MOST_MEMBERS) return null;
  }
  const [across, up] = window.map((range) => wholeValues(range, MOST_WITH_HOLES));
  const holes = withHoles && across && up && across.length * up.length <= MOST_WITH_HOLES &&
    across.flatMap((x) => up.filter((y) => !members.has(`${x} ${y}`)).map((y) => [Number(x), Number(y)]));
  return { members: [...members.values()], holes };
}

/** For each whole value on one axis, the stretches of the other. Null if they are too many, or are no stretches. */
function segments(pieces, window, axis) {
  const values = wholeValues(window[axis], MOST_SEGMENTS);
  if (!values || pieces.some((piece) => piece.hasCongruenceOn(1 - axis))) return null;
  const stretches = pieces.flatMap((piece) => values.filter((value) => piece.has(...[null, null].with(axis, value), true))
    .map((value) => piece.outline(window.with(axis, [Number(value), Number(value)]))));
  return { ends: closed(stretches) };
}
