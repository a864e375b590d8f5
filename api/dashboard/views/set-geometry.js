// The pieces of a projection in the plane. Floats give their outlines, and exact arithmetic says which points belong.
//
// A window has the least and the greatest value on each of two axes. A set in one variable lies on the first.

import { approximate, ratio } from "../numbers.js";

const FAR = 1e15;
const OPEN_SIDE = 10;
const MARGIN = 0.06;

const gcd = (first, second) => (second ? gcd(second, first % second) : first);

export class Piece {
  constructor({ constraints, witness }, names) {
    const factors = (row) => [0, 1].map((axis) => (axis < names.length && row.terms[names[axis]]) || 0);
    this.rows = constraints.map((row) => {
      const numbers = [...factors(row), row.rhs, row.modulus ?? 0].map(ratio);
      const scale = numbers.reduce((total, [, below]) => (total * below) / gcd(total, below), 1n);
      const [a, b, side, modulus] = numbers.map(([above, below]) => (above * scale) / below);
      return { a, b, side, modulus, op: row.op };
    });
    // Each is a x + b y >= side.
    this.halves = constraints.filter((row) => row.modulus == null).flatMap((row) =>
      ({ ">=": [1], "<=": [-1], "=": [1, -1] })[row.op].map((sign) => [...factors(row), row.rhs].map((value) => sign * approximate(value))));
    this.witness = witness && [0, 1].map((axis) => (axis < names.length ? approximate(witness[names[axis]]) : 0));
  }

  /** Whether a point of whole numbers belongs. With `congruencesOnly`, a null stands for a value that they do not involve. */
  has(x, y, congruencesOnly = false) {
    return this.rows.every(({ a, b, side, modulus, op }) => {
      if (congruencesOnly && !modulus) return true;
      const excess = a * (x ?? 0n) + b * (y ?? 0n) - side;
      return modulus ? excess % modulus === 0n : op === "<=" ? excess <= 0n : op === ">=" ? excess >= 0n : excess === 0n;
    });
  }

  hasCongruenceOn(axis) {
    return this.rows.some(({ a, b, modulus }) => modulus && [a, b][axis]);
  }

  /** The corners of the part within a window, in order. It may be a segment or a point. */
  outline([[left, right], [bottom, top]]) {
    return this.halves.reduce(clipped, [[left, bottom], [right, bottom], [right, top], [left, top]]);
  }

  /** The places that a picture should show: where its boundaries meet or come nearest to the origin, and its witness. */
  landmarks(isLine) {
    const isInside = ([x, y]) => Math.abs(x) < FAR && Math.abs(y) < FAR && this.halves.every((half) => excess(half, [x, y]) >= 0);
    const corners = this.halves.flatMap(([a, b, e], index) => (isLine ? [[e / a, 0]]
      : this.halves.slice(0, index).map(([c, d, f]) => [(e * d - b * f) / (a * d - b * c), (a * f - e * c) / (a * d - b * c)]))).filter(isInside);
    const nearest = corners.length ? [] : this.halves.map(([a, b, e]) => [(a * e) / (a * a + b * b), (b * e) / (a * a + b * b)]);
    return [...corners, ...[...nearest, this.witness].filter((point) => point && isInside(point))];
  }
}

/** What is within rounding of the boundary is on it. */
function excess([a, b, side], [x, y]) {
  const value = a * x + b * y - side;
  return Math.abs(value) <= 1e-11 * (Math.abs(a * x) + Math.abs(b * y) + Math.abs(side)) ? 0 : value;
}

function clipped(polygon, half) {
  return polygon.flatMap((start, index) => {
    const end = polygon[(index + 1) % polygon.length];
    const [from, to] = [excess(half, start), excess(half, end)];
    const crossing = from * to < 0 ? [start.map((value, axis) => value + ((end[axis] - value) * from) / (from - to))] : [];
    return [...(from >= 0 ? [start] : []), ...crossing];
  });
}

const extent = (points, axis) => points.reduce(([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])], [Infinity, -Infinity]);

/** A window with all landmarks, and some way beyond them on each side where the set goes on. */
export function fittedWindow(pieces, landmarks, whole, isLine) {
  const known = [0, 1].map((axis) => extent(landmarks.length ? landmarks : [[0, 0]], axis));
  const wide = known.map(([low, high]) => [low - Math.max(OPEN_SIDE, (high - low) / 3), high + Math.max(OPEN_SIDE, (high - low) / 3)]);
  const corners = pieces.flatMap((piece) => piece.outline(isLine ? [wide[0], [0, 0]] : wide));
  return [0, 1].map((axis) => {
    const [low, high] = extent(corners.length ? corners : [[0, 0]], axis);
    const margin = Math.max(MARGIN * (high - low), whole[axis] ? 1.5 : high > low ? 0 : 1);
    return isLine && axis ? [-1, 1] : [low - margin, high + margin];
  });
}

/** The whole numbers in a range, or null if they are more than `most`. */
export function wholeValues([low, high], most) {
  const count = Math.floor(high) - Math.ceil(low) + 1;
  return count > most ? null : Array.from({ length: Math.max(0, count) }, (_, index) => BigInt(Math.ceil(low)) + BigInt(index));
}

/** The least window that holds the part of a piece in another. */
export function around(piece, window) {
  const corners = piece.outline(window);
  return corners.length ? [0, 1].map((axis) => extent(corners, axis)).map(([low, high], axis) => [Math.max(low - 1, window[axis][0]), Math.min(high + 1, window[axis][1])]) : null;
}
