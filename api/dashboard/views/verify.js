import { card, h, notice } from "../dom.js";
import { counted } from "../numbers.js";

export function sentence(result) {
  return {
    verified: "The result is right: every claim was checked in exact arithmetic.",
    "partly-verified": `Nothing that was checked is wrong, but ${counted(result.not_checked.length, "claim")} could not be checked.`,
    wrong: "The result is wrong.",
    unknown: "The check was not finished.",
  }[result.status];
}

export function cards({ wrong, checked, not_checked: skipped }) {
  const held = checked.filter((claim) => !wrong.some((fault) => fault.startsWith(`${claim}: `)));
  const list = (title, tone, claims) => claims.length > 0 &&
    card(title, h("div", { class: "stack" }, claims.slice(0, 200).map((claim) => notice(tone, claim[0].toUpperCase() + claim.slice(1)))));
  return [list("Wrong", "failed", wrong), list("Not checked", "warning", skipped), list("Checked, and right", "succeeded", held)];
}
