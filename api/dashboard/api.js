// Calls to the public routes, with the key if the server wants one.

import { parse } from "./json.js";
import { authorization, askForKey, savedKey } from "./key.js";

const RETRY_MILLISECONDS = 2000;
// A read that has no reply by the first of these is reported, and by the second it is given up.
const SLOW_MILLISECONDS = 4000;
const HUNG_MILLISECONDS = 20_000;

export class Refusal extends Error {
  constructor(problem) {
    super(problem.detail);
    Object.assign(this, { status: problem.status, field: problem.field, line: problem.line });
  }
}

function sayOutage(text) {
  Object.assign(document.getElementById("connection"), { textContent: text ?? "", hidden: !text });
}

/** An upload may rightly take long, so only the reads that go with it can show that the server hangs. */
async function send(path, options) {
  const isRead = !options.method;
  const giveUp = new AbortController();
  const timers = isRead
    ? [setTimeout(sayOutage, SLOW_MILLISECONDS, "The server is not answering. Still waiting…"), setTimeout(() => giveUp.abort(), HUNG_MILLISECONDS)]
    : [setTimeout(() => send("healthz", {}).catch(() => {}), SLOW_MILLISECONDS)];
  try {
    const response = await fetch(path, { ...options, signal: AbortSignal.any([giveUp.signal, options.signal].filter(Boolean)) });
    if (response.status < 500) sayOutage(null);
    return response;
  } catch {
    options.signal?.throwIfAborted();
    throw new Refusal({ status: 503, detail: giveUp.signal.aborted ? "The server is not answering." : "The server cannot be reached." });
  } finally {
    timers.forEach(clearTimeout);
  }
}

export async function call(path, options = {}) {
  for (;;) {
    const key = savedKey();
    const response = await send(path, { ...options, headers: { ...options.headers, ...authorization(key) } });
    if (response.ok) return response;
    if (response.status !== 401) {
      const fallback = { status: response.status, detail: `The server answered ${response.status}.` };
      throw new Refusal(await response.json().catch(() => fallback));
    }
    if (key === savedKey()) await askForKey();
  }
}

export async function getText(path, signal) {
  return (await call(path, { signal })).text().catch(() => {
    signal?.throwIfAborted();
    throw new Refusal({ status: 503, detail: "The server's reply broke off." });
  });
}

export const get = async (path, signal) => parse(await getText(path, signal));
export const post = async (path, body, signal, headers) => parse(await (await call(path, { method: "POST", body, signal, headers })).text());

/** Submitting twice with one of these makes one job, so a request whose reply was lost can be sent again. */
export const idempotencyKey = () => crypto.getRandomValues(new BigUint64Array(2)).join("-");
export const submitJob = (body, key) => post("v1/jobs", body, undefined, { "Idempotency-Key": key });

export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal.throwIfAborted();
}

/** Try a read until the server is back, and say so meanwhile. */
export async function patiently(read, signal) {
  for (;;) {
    try {
      return await read();
    } catch (error) {
      if (!(error.status >= 500)) throw error;
      sayOutage(`${error.message} Trying again…`);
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
