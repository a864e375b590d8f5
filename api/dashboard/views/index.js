// Each kind has a module with `cards(result, page)`, where `page` has the `job` and `download(name)`, which gives a button.
// One that `improves` has a best value and a bound to plot over time.

import * as allocate from "./allocate.js";
import * as balance from "./balance.js";
import * as corner from "./corner.js";
import * as cuts from "./cuts.js";
import * as irreducibles from "./irreducibles.js";
import * as lift from "./lift.js";
import * as project from "./project.js";
import * as reconcile from "./reconcile.js";
import * as reformulate from "./reformulate.js";
import * as solve from "./solve.js";
import * as valueFunction from "./value-function.js";
import * as verify from "./verify.js";

const VIEWS = { allocate, balance, corner, cuts, irreducibles, lift, project, reconcile, reformulate, solve, "value-function": valueFunction, verify };

export const viewOf = (kind) => VIEWS[kind];
