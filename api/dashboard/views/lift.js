import { chart } from "../charts.js";
import { card, h, note, table } from "../dom.js";
import { formulas, linear, math, name, operator, relation } from "../math.js";
import { approximate, counted, exact } from "../numbers.js";
import { NO_ANSWER, pointText, proved } from "./common.js";

export function sentence(result) {
  const facets = result.inequalities.filter((inequality) => inequality.facet).length;
  return {
    lifted: `Lifting gives ${counted(result.inequalities.length, "valid inequality", "valid inequalities")}${facets ? `, with ${counted(facets, "facet")} among them` : ""}.`,
    impossible: `No coefficients for ${result.obstacle?.block.join(", ")} make the inequality valid on the whole set.`,
    invalid: "The inequality does not hold even at the fixed values.",
    empty: "No point of the set has the fixed values.",
    unknown: NO_ANSWER,
  }[result.status] + proved(result);
}

function functionCard(lifting) {
  const known = lifting.pieces.flatMap((piece) => [piece.from, piece.to]).filter((end) => end !== null).map(approximate);
  const [least, most] = [Math.min(0, ...known), Math.max(0, ...known)];
  const beyond = Math.max(1, (most - least) / 5);
  const trace = (title, pieces, line, size) => {
    const points = pieces.flatMap((piece) => [
      ...[approximate(piece.from) ?? least - beyond, approximate(piece.to) ?? most + beyond].map((u) => [u, approximate(piece.intercept) + approximate(piece.slope) * u]),
      [null, null],
    ]);
    return { name: title, x: points.map(([u]) => u), y: points.map(([, value]) => value), mode: "lines+markers", line, marker: { size } };
  };
  const build = (colours) => ({
    traces: [
      trace("lifting function", lifting.pieces, { color: colours.accent, width: 3 }, 6),
      ...(lifting.superadditive === false && lifting.superadditive_lower_bound
        ? [trace("superadditive lower bound", lifting.superadditive_lower_bound, { color: colours.second, dash: "dot" }, 3)] : []),
    ],
    x: { title: "u" },
    y: { title: "least slack" },
    showlegend: true,
  });
  const failure = lifting.not_superadditive_at?.map(exact).join(" and ");
  return card("Lifting function", formulas(math(name("u"), operator("="), linear(lifting.argument.terms, lifting.argument.constant))),
    chart("The lifting function", build),
    lifting.superadditive !== null && note(lifting.superadditive ? `It is superadditive on ${lifting.domain} values.` : `It is not superadditive${failure ? `, as ${failure} show` : ""}.`));
}

export function cards(result) {
  const facet = (value) => (value === null ? "not decided" : value ? "yes" : "no");
  return [
    result.inequality && card("From", formulas(math(relation(result.inequality))), h("p", { class: "muted" }, pointText(result.fixed, true))),
    result.inequalities.length > 0 && card("To", table(["Inequality", "Facet"], result.inequalities, (row) => [math(relation(row)), facet(row.facet)]),
      Object.keys(result.still_fixed).length > 0 && note("These hold only while:", pointText(result.still_fixed, true))),
    result.points.length > 0 && card("The points that show it", table(["Point"], result.points, (point) => [pointText(point, true)]),
      result.obstacle?.at_least != null && note(`The coefficient would have to be at least ${exact(result.obstacle.at_least)}, and at most ${exact(result.obstacle.at_most)}.`)),
    result.lifting_function && functionCard(result.lifting_function),
  ];
}
