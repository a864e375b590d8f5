import { chart, plain } from "../charts.js";
import { card, note, table } from "../dom.js";
import { approximate, exact } from "../numbers.js";
import { NO_ANSWER, proved } from "./common.js";

const MOST_LOTS = 60;

export const improves = true;

export function sentence(result) {
  if (!result.allocation) return NO_ANSWER;
  if (result.objective === 0) return `Every account pays exactly the average price of ${result.average_decimal}.`;
  const measure = result.measure === "max" ? "The worst deviation" : "The sum of the deviations";
  const standing = result.status === "optimal" ? `No allocation does better.${proved(result)}` : `It is not proved optimal. The bound is ${exact(result.bound)}.`;
  return `${measure} from the average price of ${result.average_decimal} is ${exact(result.objective)}. ${standing}`;
}

export function cards(result) {
  if (!result.allocation) return null;
  const accounts = Object.entries(result.accounts);
  const lots = Object.keys(Object.values(result.allocation)[0]);
  const shown = lots.slice(0, MOST_LOTS);
  const served = accounts.filter(([, account]) => account.average !== null);
  const above = ([, account]) => approximate(account.deviation) * (approximate(account.average) < approximate(result.average) ? -1 : 1);
  const build = (colours) => ({
    traces: [{ type: "bar", x: served.map(([name]) => plain(name)), y: served.map(above), marker: { color: served.map((entry) => (above(entry) > 0 ? colours.second : colours.accent)) }, hoverinfo: "x+y" }],
    x: { type: "category" },
    y: { title: "average less the overall one", zeroline: true, zerolinecolor: colours.muted, exponentformat: "e" },
  });
  return [
    card("Allocation", table(["Account", "Quantity", "Average price", "Deviation", ...shown], accounts, ([name, account]) =>
      [name, exact(account.quantity), account.average_decimal, account.deviation_decimal, ...shown.map((lot) => exact(result.allocation[name][lot] || null))]),
    lots.length > MOST_LOTS && note(`The first ${MOST_LOTS} of ${lots.length} lots are shown. allocation.csv has all.`)),
    result.objective !== 0 && card("Deviations", chart("Each account's deviation from the average price", build)),
  ];
}
