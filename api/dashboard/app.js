// The entry point: which page the address asks for.

import { show } from "./dom.js";
import { button, card, empty, link, notice, row } from "./elements.js";
import { forgetKey, savedKey } from "./key.js";
import { followLinks, root } from "./navigation.js";
import { batchPage } from "./pages/batch.js";
import { jobPage } from "./pages/job.js";
import { overviewPage } from "./pages/overview.js";
import { submitPage } from "./pages/submit.js";
import "./theme.js";

const PAGES = { jobs: jobPage, batches: batchPage, submit: submitPage };
const main = document.getElementById("page");
const keyButton = document.getElementById("forget-key");
let leaving = null;

/** A page gets a function that shows its content, and a signal that says when the user has left it. */
async function route() {
  if (leaving) {
    leaving.abort();
    main.focus();
  }
  const { signal } = (leaving = new AbortController());
  const [name, id] = location.pathname.slice(root.pathname.length).split("/");
  const draw = (...content) => signal.aborted || show(main, content);
  for (const entry of document.querySelectorAll("nav a")) entry.ariaCurrent = entry.pathname === location.pathname ? "page" : null;
  main.replaceChildren(empty("Loading…"));
  try {
    await (PAGES[name] ?? overviewPage)(draw, signal, id);
  } catch (error) {
    if (signal.aborted) return;
    if (!error.status) console.error(error);
    draw(card(error.status === 404 ? "Not found" : "Something went wrong", notice("error", error.message), row(button("Try again", route), link("All jobs", "./"))));
  }
}

keyButton.hidden = !savedKey();
keyButton.addEventListener("click", () => {
  forgetKey();
  location.reload();
});
addEventListener("popstate", route);
followLinks();
route();
