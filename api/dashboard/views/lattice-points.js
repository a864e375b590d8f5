// A projection in one or two variables, drawn as lattice points. Membership is decided exactly.

import { chart, plain, redraw } from "../charts.js";
import { card, field, h, note } from "../dom.js";
import { approximate, satisfies } from "../numbers.js";

const MOST_ACROSS = [100, 41];
const MARGIN = 2;
const OPEN_SIDE = 10;
const LARGEST = 1e15;

/** Where a piece's boundaries meet, and its witness. */
function landmarks(piece, names) {
  const lines = piece.constraints.filter((row) => row.modulus == null)
    .map((row) => ({ op: row.op, factors: names.map((name) => approximate(row.terms[name] ?? 0)), rhs: approximate(row.rhs) }));
  const corners = names.length === 1 ? lines.map(({ factors: [a], rhs }) => [rhs / a])
    : lines.flatMap(({ factors: [a, b], rhs: e }, index) => lines.slice(0, index)
      .map(({ factors: [c, d], rhs: f }) => [(e * d - b * f) / (a * d - b * c), (a * f - e * c) / (a * d - b * c)]));
  const inside = (point) => lines.every(({ op, factors, rhs }) => {
    const excess = factors.reduce((total, factor, axis) => total + factor * point[axis], -rhs);
    return (op === ">=" || excess < 1e-6) && (op === "<=" || excess > -1e-6);
  });
  const witness = piece.witness ? [names.map((name) => approximate(piece.witness[name]))] : [];
  return [...corners.filter(inside), ...witness].filter((point) => point.every((value) => Math.abs(value) < LARGEST));
}

function firstWindow({ pieces, keep, largest_missing: missing }) {
  const points = pieces.slice(0, 200).flatMap((piece) => landmarks(piece, keep));
  return keep.map((_, axis) => {
    const values = [...points.map((point) => point[axis]), ...(missing == null ? [] : [approximate(missing) + 1])];
    const [low, high] = values.length ? [Math.floor(Math.min(...values)), Math.ceil(Math.max(...values))] : [0, 0];
    const from = low - MARGIN;
    return [from, Math.min(Math.max(high + (keep.length === 1 ? OPEN_SIDE : MARGIN), from + OPEN_SIDE), from + MOST_ACROSS[keep.length - 1] - 1)];
  });
}

/** Whole values, or a finer grid for a continuous variable. */
function samples([from, to], integer, most) {
  const unit = integer ? 1 : Math.max(1, Math.floor(most / Math.max(1, to - from)));
  return Array.from({ length: Math.max(1, Math.min((to - from) * unit + 1, most + 1)) }, (_, index) => [BigInt(from * unit + index), BigInt(unit)]);
}

export function latticeCard(result) {
  const { keep, pieces, integer } = result;
  const view = firstWindow(result);
  const build = (colours) => {
    const [across, up = [[0n, 1n]]] = keep.map((name, axis) => samples(view[axis], integer.includes(name), MOST_ACROSS[keep.length - 1]));
    const points = up.flatMap((y) => across.map((x) => {
      const point = new Map(keep.map((name, axis) => [name, [x, y][axis]]));
      const inside = pieces.some((piece) => piece.constraints.every((row) => satisfies(row, point)));
      return { inside, x: Number(x[0]) / Number(x[1]), y: Number(y[0]) / Number(y[1]) };
    }));
    const size = Math.max(4, Math.min(13, (0.7 * plot.clientWidth) / across.length, 260 / up.length));
    const trace = (name, inside, marker) => {
      const chosen = points.filter((point) => point.inside === inside);
      const hovertemplate = `${keep.length === 1 ? "%{x}" : "(%{x}, %{y})"} is ${plain(name)}<extra></extra>`;
      return { name, x: chosen.map(({ x }) => x), y: chosen.map(({ y }) => y), mode: "markers", marker, hovertemplate };
    };
    return {
      traces: [trace("in the set", true, { color: colours.accent, size }), trace("not in the set", false, { color: colours.faint, size: size * 0.6, symbol: "x-thin", line: { color: colours.muted, width: 1 } })],
      x: { title: keep[0], showgrid: false, nticks: 20 },
      y: keep.length === 1 ? { visible: false } : { title: keep[1], showgrid: false },
      height: keep.length === 1 ? 150 : 420,
      showlegend: true,
    };
  };
  const plot = chart(`The points of the projection onto ${keep.join(" and ")}`, build);
  const end = (axis, side) => h("input", { type: "number", step: 1, value: view[axis][side], onchange({ target }) {
    if (Number.isSafeInteger(target.valueAsNumber)) view[axis][side] = target.valueAsNumber;
    redraw(plot, build);
  } });
  return card("The set", plot,
    h("div", { class: "row bottom" }, keep.map((name, axis) => [field(`${name} from`, end(axis, 0)), field("to", end(axis, 1))])),
    note(`At most ${MOST_ACROSS[keep.length - 1]} values are drawn along an axis.`, integer.length < keep.length && " A continuous variable is sampled."));
}
