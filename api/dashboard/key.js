// The API key: asking for it, and keeping it until the tab closes.

const KEY = "sublattice-key";
const byId = (id) => document.getElementById(id);

let asking = null;

export const savedKey = () => sessionStorage.getItem(KEY);
export const authorization = (key) => (key ? { Authorization: `Bearer ${key}` } : {});

export function forgetKey() {
  sessionStorage.removeItem(KEY);
  byId("forget-key").hidden = true;
}

function sayProblem(text) {
  Object.assign(byId("key-problem"), { textContent: text ?? "", hidden: !text });
}

/** What is wrong with a key, or null. */
async function faultOf(key) {
  const reply = await fetch("v1/stats", { headers: authorization(key) }).catch(() => null);
  return reply?.ok ? null : reply?.status === 401 ? "That key is not known." : "The server could not check the key. Try again.";
}

/** Ends once the server has accepted a key. Only then is it saved. */
export function askForKey() {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    sayProblem(savedKey() && "The saved key is no longer accepted.");
    forgetKey();
    byId("key").value = "";
    dialog.onclose = () => asking && dialog.showModal();
    dialog.onsubmit = async (event) => {
      event.preventDefault();
      const key = byId("key").value.trim();
      const fault = await faultOf(key);
      sayProblem(fault);
      if (fault) return byId("key").select();
      sessionStorage.setItem(KEY, key);
      [asking, byId("forget-key").hidden] = [null, false];
      dialog.close();
      resolve();
    };
    dialog.showModal();
  });
  return asking;
}
