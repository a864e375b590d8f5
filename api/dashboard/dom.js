// Building the page. Text only ever becomes a text node, so no name or label can turn into markup.

const ROWS_AT_ONCE = 25;

export function fill(element, properties, children) {
  for (const [name, value] of Object.entries(properties ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => child != null && child !== false);

export const h = (tag, properties, ...children) => fill(document.createElement(tag), properties, children);
export const show = (element, ...children) => element.replaceChildren(...present(children));
export const card = (title, ...children) => h("section", { class: "card" }, title && h("h2", null, title), children);
export const columns = (...children) => h("div", { class: "columns" }, children);
export const note = (...children) => h("p", { class: "muted" }, children);
export const empty = (...children) => h("p", { class: "empty" }, children);
export const badge = (text, tone = "") => h("span", { class: `badge ${tone}` }, text);
export const prose = (...children) => h("span", { class: "prose" }, children);
export const button = (text, onclick, more) => h("button", { type: "button", onclick, ...more }, text);
export const field = (title, control, hint) => h("label", null, title, control, hint && h("small", null, hint));
export const notice = (tone, ...children) => h("p", { class: `notice ${tone}`, role: tone === "error" && "alert" }, children);
export const scrolling = (...children) => h("div", { class: "scroll", tabindex: 0 }, children);

/** `choices` are values, or pairs of a value and its text. */
export function select(choices, chosen, properties) {
  const pairs = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  return h("select", properties, pairs.map(([value, text]) => h("option", { value, selected: value === chosen }, text)));
}

/** Its content is built when it is first opened. */
export function folded(title, build) {
  const details = h("details", null, h("summary", null, title));
  details.addEventListener("toggle", () => details.append(...present([build()])), { once: true });
  return details;
}

/** Pairs of a name and a value. Those without a value are left out. */
export function facts(pairs) {
  const known = pairs.filter(([, value]) => value != null && value !== false && value !== "");
  return h("dl", { class: "facts" }, known.map(([name, value]) => h("div", null, h("dt", null, name), h("dd", null, value))));
}

/** A table that shows its first rows, and more on request. */
export function table(titles, entries, cells = (entry) => entry, atOnce = ROWS_AT_ONCE) {
  const body = h("tbody");
  const more = button("", extend);
  function extend() {
    const start = body.rows.length;
    entries.slice(start, start + Math.max(atOnce, 3 * start)).forEach((entry, index) => {
      body.append(h("tr", null, cells(entry, start + index).map((cell) => h("td", null, cell ?? "–"))));
    });
    more.textContent = `Show more (${entries.length - body.rows.length} left)`;
    more.parentElement.hidden = body.rows.length === entries.length;
  }
  const head = h("thead", null, h("tr", null, titles.map((title) => h("th", { scope: "col" }, title))));
  const whole = h("div", { class: "stack" }, scrolling(h("table", null, head, body)), h("p", null, more));
  extend();
  return whole;
}

export function save(name, blob) {
  const url = URL.createObjectURL(blob);
  h("a", { href: url, download: name, "data-leave": true }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
