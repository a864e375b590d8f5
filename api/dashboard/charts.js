// Charts with plotly.js, which is loaded when the first one is drawn.

import { h, notice, show } from "./dom.js";

// plotly.js adds a style sheet for maps, which our policy refuses, unless this id is taken.
const MAP_STYLES = "9f215cf04c5486422605d13261cb87401f4e7763b6296af81e98efbc0130da53";

let loading = null;
const drawn = new Map();

function library() {
  loading ??= new Promise((resolve, reject) => {
    document.head.append(h("template", { id: MAP_STYLES }));
    document.head.append(h("script", { src: "libraries/plotly.js", onload: resolve, onerror: reject }));
  });
  return loading;
}

/** Plotly reads a few tags in its texts. A name must stay as it is. */
export const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function palette() {
  const style = getComputedStyle(document.documentElement);
  const names = ["text", "muted", "line", "card", "accent", "second", "good", "bad", "faint"];
  return Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]));
}

async function draw(element) {
  try {
    await library();
  } catch {
    loading = null;
    return show(element, notice("error", "The chart library could not be loaded."));
  }
  if (!element.isConnected) return;
  const colours = palette();
  const { traces, x = {}, y = {}, ...layout } = drawn.get(element)(colours);
  const axis = ({ title, ...more }) => ({
    title: { text: plain(title ?? "") }, gridcolor: colours.line, zeroline: false, automargin: true, fixedrange: true, ...more,
  });
  Plotly.react(element, traces, {
    height: 280,
    margin: { l: 10, r: 10, t: 10, b: 10, pad: 4 },
    bargap: 0.5,
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
    font: { color: colours.muted, family: getComputedStyle(element).fontFamily },
    hoverlabel: { bgcolor: colours.card, font: { color: colours.text } },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    dragmode: false,
    xaxis: axis(x),
    yaxis: axis(y),
    ...layout,
  }, { displayModeBar: false, responsive: true, showTips: false });
}

/** `build` takes the theme's colours, and gives `traces`, the axes `x` and `y`, and any other layout. */
export function chart(description, build) {
  const element = h("div", { class: "chart", role: "img", "aria-label": description });
  redraw(element, build);
  return element;
}

export function redraw(element, build) {
  drawn.set(element, build);
  draw(element);
}

/** A line that holds each value until the next. */
export const stairs = (name, x, y, color, dash) =>
  ({ name, x, y, mode: x.length > 40 ? "lines" : "lines+markers", line: { shape: "hv", color, dash } });

addEventListener("themechange", () => drawn.forEach((_, element) => draw(element)));
setInterval(() => {
  for (const element of drawn.keys()) {
    if (!element.isConnected && drawn.delete(element)) window.Plotly?.purge(element);
  }
}, 10_000);
