// How each judge did: answers, pace, lean and agreement with the rest.

import { count, element, number } from "../dom.js";
import { button, cost, duration, facts, figures, heading, tokens } from "../parts.js";

/** @typedef {import("../types.js").JudgeReport} JudgeReport */

export const NAMELESS = "Unnamed judge";
/** A share of fewer choices than this would say nothing. */
const LEAST_CHOICES = 5;
const UNKNOWN = "–";

/** @param {JudgeReport[]} judges @param {(judge: JudgeReport) => void} [retract] Offered if it is given. */
export function judgesOf(judges, retract) {
  if (judges.length === 0) return [];
  return [
    heading("Judges"),
    element("ul.sheet", {}, judges.map((judge) => row(judge, retract))),
    judges.some(({ compared }) => compared >= LEAST_CHOICES) && element("p.small.footnote", {},
      "Agreement is how often a judge's choice follows the order that the others give. Chance gives 50%, and ranq asks the closest pairs, so even careful judges stay well below 100%."),
  ];
}

/** @param {JudgeReport} judge @param {(judge: JudgeReport) => void} [retract] */
function row(judge, retract) {
  return element("li.judge", { "data-name": judge.name },
    element("div.what", {},
      element("p.name", {},
        element("bdi", {}, judge.name || NAMELESS),
        judge.random && element("span.badge", { "data-state": "failed" }, "seems to click at random"),
        judge.one_sided && element("span.badge", { "data-state": "paused" }, "favours one side")),
      facts(judge.ties && count(judge.ties, "tie"), judge.skips && `${number(judge.skips)} skipped`, judge.retracted && `${number(judge.retracted)} retracted`,
        judge.errors && count(judge.errors, "error"), tokens(judge.usage) && count(tokens(judge.usage), "token"), judge.usage?.cost && `cost ${cost(judge.usage.cost)}`)),
    figures([
      ["Answers", number(judge.answers)],
      ["Pace", judge.pace_seconds ? duration(judge.pace_seconds) : UNKNOWN],
      ["Chose first", share(judge.first, judge.first + judge.second)],
      ["Agreement", share(judge.agreed, judge.compared)],
    ]),
    retract && judge.name && judge.answers > 0 && button("Retract all", `judge-${judge.name}`, () => retract(judge), ".quiet"));
}

/** @param {number} part @param {number} whole */
const share = (part, whole) => (whole < LEAST_CHOICES ? UNKNOWN : `${Math.round((100 * part) / whole)}%`);
