// A branching tree, drawn and as an outline that the keyboard can walk.

import { chart, plain } from "../charts.js";
import { h } from "../dom.js";
import { card, folded, note } from "../elements.js";
import { approximate, counted, exact, rounded } from "../numbers.js";

const MOST_DRAWN = 400;
const MOST_LABELLED_LEAVES = 10;

/** A certificate lists its nodes in preorder. */
export function fromCertificate({ nodes }, objective) {
  const root = { label: "root" };
  const waiting = [root];
  for (const { value, variable, at } of nodes) {
    const children = variable === null ? [] : [{ label: `${variable} ≤ ${at}` }, { label: `${variable} ≥ ${BigInt(at) + 1n}` }];
    const status = children.length ? "branched" : value === null ? "infeasible" : value === objective ? "reaches the optimum" : "pruned";
    Object.assign(waiting.pop(), { value, status, children });
    waiting.push(...children.toReversed());
  }
  return root;
}

/** The nodes nearest the root, each with its depth and its place among the leaves. */
function laidOut(root) {
  const placed = [{ node: root, depth: 0, below: [] }];
  for (const entry of placed) {
    if (placed.length + entry.node.children.length > MOST_DRAWN) continue;
    entry.below = entry.node.children.map((node) => ({ node, depth: entry.depth + 1, parent: entry, below: [] }));
    placed.push(...entry.below);
  }
  let leaves = 0;
  const place = (entry) => (entry.x = entry.below.length ? entry.below.map(place).reduce((a, b) => a + b) / entry.below.length : leaves++);
  place(placed[0]);
  return { placed, leaves, whole: placed.every((entry) => entry.below.length === entry.node.children.length) };
}

function outline(node) {
  const text = `${node.label}: ${node.status}${node.value == null ? "" : `, bound ${exact(node.value)}`}`;
  const omitted = node.omitted > 0 && h("li", null, `${node.omitted} more are not listed`);
  return node.children.length ? folded(text, () => h("ul", null, node.children.map((child) => h("li", null, outline(child))), omitted)) : text;
}

export function treeCard(root) {
  if (!root?.children.length) return null;
  const { placed, leaves, whole } = laidOut(root);
  const depth = placed.at(-1).depth;
  const label = ({ node }) => plain(node.label) + (node.value == null ? "" : `<br>${rounded(approximate(node.value), 6)}`);
  const edges = (coordinate) => placed.slice(1).flatMap((entry) => [entry.parent[coordinate], entry[coordinate], null]);
  const build = (colours) => ({
    traces: [
      { x: edges("x"), y: edges("depth"), mode: "lines", line: { color: colours.faint, width: 1 }, hoverinfo: "skip", showlegend: false },
      ...[...new Set(placed.map(({ node }) => node.status))].map((status) => {
        const entries = placed.filter(({ node }) => node.status === status);
        const color = { branched: colours.accent, infeasible: colours.bad, pruned: colours.muted }[status] ?? colours.good;
        return {
          name: plain(status), x: entries.map(({ x }) => x), y: entries.map((entry) => entry.depth), text: entries.map(label),
          mode: leaves > MOST_LABELLED_LEAVES ? "markers" : "markers+text", textposition: status === "branched" ? "top center" : "bottom center",
          textfont: { color: colours.text }, hoverinfo: "text", cliponaxis: false,
          marker: { color, size: leaves > 40 ? 6 : 12, symbol: status === "infeasible" ? "x" : "circle" },
        };
      }),
    ],
    x: { visible: false, range: [-0.6, leaves - 0.4] },
    y: { visible: false, range: [depth + 0.7, -0.7] },
    height: Math.min(520, 150 + 70 * depth),
  });
  return card("Branching tree", chart(`A branching tree with ${counted(placed.length, "node")}`, build),
    !whole && note(`The ${placed.length} nodes nearest the root are drawn.`), outline(root));
}
