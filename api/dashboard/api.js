// Calls to the public routes, with the key if the server wants one.

const KEY = "sublattice-key";
const RETRY_MILLISECONDS = 2000;
const byId = (id) => document.getElementById(id);

export class Refusal extends Error {
  constructor(problem) {
    super(problem.detail);
    Object.assign(this, { status: problem.status, field: problem.field, line: problem.line });
  }
}

export const hasKey = () => sessionStorage.getItem(KEY) !== null;
export const forgetKey = () => sessionStorage.removeItem(KEY);

let asking = null;

function askForKey() {
  asking ??= new Promise((resolve) => {
    byId("key-problem").hidden = !hasKey();
    byId("key").value = "";
    byId("key-dialog").addEventListener("close", () => {
      if (byId("key").value.trim()) sessionStorage.setItem(KEY, byId("key").value.trim());
      byId("forget-key").hidden = !hasKey();
      asking = null;
      resolve();
    }, { once: true });
    byId("key-dialog").showModal();
  });
  return asking;
}

export async function call(path, options = {}) {
  for (;;) {
    const key = sessionStorage.getItem(KEY);
    const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
    const response = await fetch(path, { ...options, headers }).catch((error) => {
      throw error.name === "AbortError" ? error : new Refusal({ status: 503, detail: "The server cannot be reached." });
    });
    if (response.ok) return response;
    if (response.status !== 401) {
      const fallback = { status: response.status, detail: `The server answered ${response.status}.` };
      throw new Refusal(await response.json().catch(() => fallback));
    }
    if (key === sessionStorage.getItem(KEY)) await askForKey();
  }
}

export const get = async (path, signal) => (await call(path, { signal })).json();
export const post = async (path, body, signal) => (await call(path, { method: "POST", body, signal })).json();

export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal.throwIfAborted();
}

/** Try a read until the server is back, and say so meanwhile. */
export async function patiently(read, signal) {
  for (;;) {
    try {
      const found = await read();
      byId("connection").hidden = true;
      return found;
    } catch (error) {
      if (!(error.status >= 500)) throw error;
      Object.assign(byId("connection"), { textContent: `${error.message} Trying again…`, hidden: false });
      await pause(RETRY_MILLISECONDS, signal);
    }
  }
}

/** A job's events in the groups in which they arrive. This uses fetch, since EventSource cannot send a key. */
export async function* events(path, signal) {
  let last = "0";
  for (;;) {
    const response = await patiently(() => call(`${path}/events`, { signal, headers: { "Last-Event-ID": last } }), signal);
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let piece; !(piece = await reader.read().catch(() => ({ done: true }))).done; ) {
      const blocks = (rest + piece.value).split("\n\n");
      rest = blocks.pop();
      const found = blocks.map((block) => block.match(/^id: (\d+)\nevent: (\w+)\ndata: (.*)$/s)).filter(Boolean);
      last = found.at(-1)?.[1] ?? last;
      if (found.length) yield found.map(([, , name, data]) => ({ name, data: JSON.parse(data) }));
      if (blocks.includes(": end")) return;
    }
    await pause(RETRY_MILLISECONDS, signal);
  }
}
