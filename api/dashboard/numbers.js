// Exact numbers as the API gives them: an integer, "p" or "p/q". Whatever is shown rounded has the mark "≈".

const LONGEST_FRACTION = 9;
const SHOWN_DIGITS = 10;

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

/** All of a number's decimal, or null if that does not end. */
export function decimal(value) {
  const [above, below] = ratio(value);
  const places = 4 * below.toString(16).length;
  const scale = 10n ** BigInt(places);
  if (scale % below !== 0n) return null;
  const digits = String(((above < 0n ? -above : above) * scale) / below).padStart(places + 1, "0");
  return `${above < 0n ? "-" : ""}${digits.slice(0, -places)}.${digits.slice(-places)}`.replace(/\.?0*$/, "");
}

/** A float to a few digits, and never fewer than those before its point. */
export function rounded(number, digits = SHOWN_DIGITS) {
  const shorter = Math.abs(number) >= 10 ** digits ? Math.round(number) : Number(number.toPrecision(digits));
  return shorter === number ? String(number) : `≈ ${shorter}`;
}

/** The decimal if it ends. Otherwise a rounded one, after the fraction if that is short. */
export function exact(value) {
  if (value == null || typeof value === "number") return value == null ? null : String(value);
  const whole = decimal(value);
  if (whole !== null) return whole;
  const near = `≈ ${rounded(approximate(value)).replace("≈ ", "")}`;
  return value.length > LONGEST_FRACTION ? near : `${value} ${near}`;
}

export const signed = (value) => (approximate(value) > 0 ? exact(value).replace(/^(≈ )?/, "$1+") : exact(value));
export const counted = (count, noun, plural = `${noun}s`) => `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;

export function duration(seconds) {
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 90) return `${seconds.toFixed(1)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function size(bytes) {
  const power = Math.min(3, Math.floor(Math.log2(bytes || 1) / 10));
  return `${Number((bytes / 1024 ** power).toPrecision(3))} ${["bytes", "KB", "MB", "GB"][power]}`;
}
