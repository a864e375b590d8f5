import { chart } from "../charts.js";
import { card, note } from "../elements.js";
import { entries, keys } from "../json.js";
import { definition, formulas, relation, rowsCell, words } from "../math.js";
import { approximate, exact } from "../numbers.js";
import { rich, table } from "../table.js";
import { pointCell, yesOrNo } from "./common.js";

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
  return card("Lifting function", definition("u", lifting.argument.terms, lifting.argument.constant),
    chart("The lifting function", build),
    lifting.superadditive !== null && note(lifting.superadditive ? `It is superadditive on ${lifting.domain} values.` : `It is not superadditive${failure ? `, as ${failure} show` : ""}.`));
}

const jointCard = ({ arguments: given, pieces }) => card("Lifting function",
  formulas("arguments", entries(given), ([name, form]) => definition(name, form.terms, form.constant)),
  note("Where pieces meet, the lowest value holds."),
  table("pieces", ["#", "Where", "Value"], pieces, ({ constraints, value }, index) => [index + 1, rowsCell(constraints, "everywhere"),
    rich([...entries(value.terms).map(([name, factor]) => `${factor} ${name}`), value.constant].join(" + "), () => definition(() => words("least slack"), value.terms, value.constant))]));

export function cards(result) {
  const { obstacle } = result;
  return [
    result.inequality && card("From", relation(result.inequality), note("It holds at these fixed values:"), pointCell(result.fixed, true).build()),
    result.inequalities.length > 0 && card("To",
      table("inequalities", ["#", "Facet", "Inequality"], result.inequalities, (row, index) => [index + 1, yesOrNo(row.facet), rowsCell([row])]),
      keys(result.still_fixed).length > 0 && [note("These hold only while:"), pointCell(result.still_fixed, true).build()]),
    result.points.length > 0 && card("The points that show it", table("points", ["#", "Point"], result.points, (point, index) => [index + 1, pointCell(point, true)]),
      obstacle?.at_least != null && note(`The coefficient would have to be at least ${exact(obstacle.at_least)}, and at most ${exact(obstacle.at_most)}.`)),
    result.lifting_function && functionCard(result.lifting_function),
    result.joint_function && jointCard(result.joint_function),
  ];
}
