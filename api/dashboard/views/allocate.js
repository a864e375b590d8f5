import { chart, plain } from "../charts.js";
import { card } from "../elements.js";
import { entries, keys } from "../json.js";
import { approximate } from "../numbers.js";
import { amount, table } from "../table.js";

export const improves = true;

export const cards = (result) => (result.trades?.length ? result.trades : [result]).map((trade, _, all) =>
  trade.allocation && tradeCards(trade, all.length > 1 ? ` of ${[trade.symbol, trade.side].filter(Boolean).join(" ")}` : ""));

function tradeCards({ allocation, average, objective, ...trade }, suffix) {
  const accounts = entries(trade.accounts);
  const lots = keys(entries(allocation)[0][1]);
  const served = accounts.filter(([, account]) => account.average !== null);
  const above = ([, account]) => approximate(account.deviation) * (approximate(account.average) < approximate(average) ? -1 : 1);
  const build = (colours) => ({
    traces: [{
      type: "bar", x: served.map(([name]) => plain(name)), y: served.map(above), hoverinfo: "x+y",
      marker: { color: served.map((entry) => (above(entry) > 0 ? colours.second : colours.accent)) },
    }],
    x: { type: "category" },
    y: { title: "average less the overall one", zeroline: true, zerolinecolor: colours.muted, exponentformat: "e" },
  });
  return [
    card(`Allocation${suffix}`, table("allocation", ["Account", "Quantity", "Average price", "Deviation", ...lots], accounts, ([name, account]) =>
      [name, amount(account.quantity), amount(account.average), amount(account.deviation), ...lots.map((lot) => amount(allocation[name][lot]))])),
    objective !== 0 && card(`Deviations${suffix}`, chart("Each account's deviation from the average price", build)),
  ];
}
