// Charts with plotly.js, which is loaded when the first one is drawn.

import { h } from "./dom.js";
import { notice } from "./elements.js";

// plotly.js adds a style sheet for maps, which our policy refuses, unless this id is taken.
const MAP_STYLES = "9f215cf04c5486422605d13261cb87401f4e7763b6296af81e98efbc0130da53";

const USUAL_HEIGHT = 280;

let loading = null;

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

customElements.define("live-chart", class extends HTMLElement {
  connectedCallback() {
    this.draw();
  }

  disconnectedCallback() {
    queueMicrotask(() => this.isConnected || window.Plotly?.purge(this));
  }

  adopt({ build, onMove, ariaLabel }) {
    Object.assign(this, { build, onMove, ariaLabel }).draw();
  }

  async draw() {
    try {
      await library();
    } catch {
      loading = null;
      return this.replaceChildren(notice("error", "The chart library could not be loaded."));
    }
    if (!this.isConnected) return;
    const colours = palette();
    const { traces, x = {}, y = {}, ...layout } = this.build(colours, this.clientWidth);
    const described = JSON.stringify([traces, x, y, layout, colours]);
    if (described === this.described) return;
    const isNew = !this.described;
    this.described = described;
    const axis = ({ title, ...more }) => ({
      title: { text: plain(title ?? "") }, gridcolor: colours.line, zeroline: false, automargin: true, fixedrange: !this.onMove,
      exponentformat: "none", hoverformat: ".12~g", ...more,
    });
    this.style.height = `${layout.height ?? USUAL_HEIGHT}px`;
    await Plotly.react(this, traces, {
      height: USUAL_HEIGHT,
      margin: { l: 10, r: 10, t: 10, b: 10, pad: 4 },
      bargap: 0.5,
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      font: { color: colours.muted, family: getComputedStyle(this).fontFamily },
      hoverlabel: { bgcolor: colours.card, font: { color: colours.text } },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal", uirevision: "kept" },
      dragmode: this.onMove ? "pan" : false,
      xaxis: axis(x),
      yaxis: axis(y),
      ...layout,
    }, { displayModeBar: false, responsive: true, showTips: false, scrollZoom: Boolean(this.onMove), doubleClick: false });
    if (isNew && this.onMove) {
      this.on("plotly_relayout", (change) => /axis\.range/.test(Object.keys(change)) && this.onMove([this.layout.xaxis.range, this.layout.yaxis.range]));
    }
  }
});

/**
 * `build` takes the theme's colours and the width, and gives `traces`, the axes `x` and `y`, and any other layout.
 * With `onMove`, the user can pan and zoom, and it hears the new ranges of the axes.
 */
export const chart = (description, build, onMove) =>
  Object.assign(h("live-chart", { class: "chart", role: "img", "aria-label": description }), { build, onMove });

/** A line that holds each value until the next. */
export const stairs = (name, x, y, color, dash) =>
  ({ name, x, y, mode: x.length > 40 ? "lines" : "lines+markers", line: { shape: "hv", color, dash } });

addEventListener("themechange", () => document.querySelectorAll("live-chart").forEach((element) => element.draw()));
