import { card, growing, notice } from "../elements.js";

export function cards({ wrong, checked, not_checked: skipped }) {
  const held = checked.filter((claim) => !wrong.some((fault) => fault.startsWith(`${claim}: `)));
  const list = (title, tone, claims) => claims.length > 0 &&
    card(title, growing("claims", claims, (claim) => notice(tone, claim[0].toUpperCase() + claim.slice(1))));
  return [list("Wrong", "failed", wrong), list("Not checked", "warning", skipped), list("Checked, and right", "succeeded", held)];
}
