// Building the page, and updating it in place. Text only ever becomes a text node, so no name can turn into markup.
//
// A view builds its elements anew whenever its data changes. `show` then changes only what differs, so that focus,
// scroll positions and a click under way all survive. What must remember something between builds is a `part`.

const present = (children) => children.flat(Infinity).filter((child) => child != null && child !== false);

function dispatch(event) {
  this.listeners[event.type]?.(event);
}

function listen(element, listeners) {
  element.listeners = listeners;
  for (const type of Object.keys(listeners)) element.addEventListener(type, dispatch);
}

/** The property `key` tells an element from its siblings. Without it, their order does. */
export function fill(element, { key, ...properties }, children) {
  const listeners = {};
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) listeners[name.slice(2)] = value;
    else if (value !== false && value != null && !(name === "value" && element instanceof HTMLTextAreaElement)) element.setAttribute(name, value === true ? "" : value);
  }
  listen(Object.assign(element, { key, given: properties.value }), listeners);
  if (element instanceof HTMLTextAreaElement) element.value = properties.value;
  for (const child of present(children)) element.append(child);
  return element;
}

export const h = (tag, properties, ...children) => fill(document.createElement(tag), properties ?? {}, children);

const identity = (node) => `${node.nodeName} ${node.key ?? ""}`;

/** Make an element's content equal to these children, keeping the nodes that it already has. */
export function show(element, ...children) {
  const wanted = present(children).map((child) => (child instanceof Node ? child : document.createTextNode(child)));
  const spare = new Map();
  for (const node of element.childNodes) {
    if (!spare.get(identity(node))?.push(node)) spare.set(identity(node), [node]);
  }
  const placed = wanted.map((node) => update(spare.get(identity(node))?.shift(), node));
  for (const nodes of spare.values()) nodes.forEach((node) => node.remove());
  let next = element.firstChild;
  for (const node of placed) {
    if (node === next) next = node.nextSibling;
    else element.insertBefore(node, next);
  }
}

function update(old, fresh) {
  if (!old) return fresh;
  if (old instanceof Text) {
    if (old.data !== fresh.data) old.data = fresh.data;
  } else if (old.adopt) {
    old.adopt(fresh);
  } else {
    const wanted = fresh.value;
    const isBeingTyped = old === document.activeElement && old.given === fresh.given && !old.matches("select");
    for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    listen(Object.assign(old, { given: fresh.given }), fresh.listeners);
    show(old, [...fresh.childNodes]);
    if (old.matches("input:not([type=file]), select, textarea") && old.value !== wanted && !isBeingTyped) old.value = wanted;
    if (old.type === "checkbox") old.checked = fresh.checked;
  }
  return old;
}

customElements.define("live-part", class extends HTMLElement {
  state = {};
  set = (changes = {}) => show(this, this.render(Object.assign(this.state, changes), this.set));

  connectedCallback() {
    this.set();
  }

  adopt({ render, revision }) {
    if (revision === undefined || revision !== this.revision) Object.assign(this, { render, revision }).set();
  }
});

/**
 * Something with a state of its own. `render(state, set)` gives its content, and `set(changes)` renders it again.
 * With a `revision`, an update of the page leaves it alone until that changes.
 */
export const part = (key, render, { revision, ...properties } = {}) =>
  Object.assign(h("live-part", { key, class: "stack", ...properties }), { render, revision });

export function save(name, blob) {
  const url = URL.createObjectURL(blob);
  h("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
