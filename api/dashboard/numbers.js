// Exact numbers as the API gives them: an integer, "p" or "p/q".

const LONGEST_EXACT = 16;

/** The numerator and the positive denominator. */
export function ratio(value) {
  const [above, below = 1] = String(value).split("/");
  return [BigInt(above), BigInt(below)];
}

export function approximate(value) {
  if (value == null || typeof value === "number") return value;
  const [above, below] = ratio(value);
  const dropped = BigInt(Math.max(0, 4 * below.toString(16).length - 800));
  return Number(above >> dropped) / Number(below >> dropped);
}

export const short = (number) => String(Number.isInteger(number) ? number : Number(number.toPrecision(7)));

/** Exact where that is readable, with the decimal beside a fraction. */
export function exact(value) {
  if (value == null) return null;
  const text = String(value);
  if (!text.includes("/")) return text;
  const decimal = short(approximate(value));
  return text.length > LONGEST_EXACT ? `about ${decimal}` : `${text} (${decimal})`;
}

export const signed = (value) => (approximate(value) > 0 ? `+${exact(value)}` : exact(value));
export const counted = (count, noun, plural = `${noun}s`) => `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;

export function duration(seconds) {
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 90) return `${seconds.toFixed(1)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Whether a point, whose values are `[numerator, denominator]`, satisfies a row. */
export function satisfies(row, point) {
  let [total, scale] = ratio(row.rhs);
  total = -total;
  for (const [name, factor] of Object.entries(row.terms)) {
    const [above, below] = ratio(factor);
    const [value, unit] = point.get(name);
    [total, scale] = [total * below * unit + above * value * scale, scale * below * unit];
  }
  if (row.modulus != null) {
    const [above, below] = ratio(row.modulus);
    return (total * below) % (scale * above) === 0n;
  }
  return row.op === "<=" ? total <= 0n : row.op === ">=" ? total >= 0n : total === 0n;
}
