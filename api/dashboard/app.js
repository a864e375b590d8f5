// The entry point: the theme, and which page the address asks for.

import { forgetKey, hasKey } from "./api.js";
import { button, card, empty, h, notice, show } from "./dom.js";
import { followLinks, root } from "./navigation.js";
import { jobPage } from "./pages/job.js";
import { overviewPage } from "./pages/overview.js";
import { submitPage } from "./pages/submit.js";

const THEME = "sublattice-theme";
const main = document.getElementById("page");
const themeButton = document.getElementById("theme");
const keyButton = document.getElementById("forget-key");
const systemDark = matchMedia("(prefers-color-scheme: dark)");
let leaving = new AbortController();
let shown = null;

function applyTheme() {
  const theme = localStorage.getItem(THEME) ?? (systemDark.matches ? "dark" : "light");
  document.documentElement.dataset.theme = theme;
  themeButton.textContent = theme === "dark" ? "Light" : "Dark";
  themeButton.setAttribute("aria-label", `Switch to the ${themeButton.textContent.toLowerCase()} theme`);
  dispatchEvent(new Event("themechange"));
}

async function route() {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  const path = location.pathname.slice(root.pathname.length - 1);
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.pathname === location.pathname ? "page" : null;
  if (shown !== null) main.focus();
  shown = location.pathname + location.search;
  show(main, empty("Loading…"));
  try {
    if (path.startsWith("/jobs/")) await jobPage(main, path.slice("/jobs/".length), signal);
    else await (path === "/submit" ? submitPage : overviewPage)(main, signal);
  } catch (error) {
    if (signal.aborted) return;
    if (!error.status) console.error(error);
    const ways = h("p", { class: "row" }, button("Try again", route), h("a", { href: "./" }, "All jobs"));
    show(main, card(error.status === 404 ? "Not found" : "Something went wrong", notice("error", error.message), ways));
  }
}

themeButton.addEventListener("click", () => {
  localStorage.setItem(THEME, document.documentElement.dataset.theme === "dark" ? "light" : "dark");
  applyTheme();
});
keyButton.hidden = !hasKey();
keyButton.addEventListener("click", () => {
  forgetKey();
  location.reload();
});
systemDark.addEventListener("change", applyTheme);
addEventListener("popstate", () => location.hash && shown === location.pathname + location.search || route());
followLinks();
applyTheme();
route();
