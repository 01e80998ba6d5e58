// A job's audit trail: each answer, with its reason.

import { brief, element } from "../dom.js";
import { button, facts, heading, moment } from "../parts.js";
import { NAMELESS } from "../result/judges.js";

/** @typedef {import("../types.js").LoggedAnswer} LoggedAnswer */

/** The ids that an answer names, and the words between them. @param {LoggedAnswer} answer @returns {[string[], string]} */
function verdictIn({ a, b, winner, list }) {
  if (list?.order) return [list.order, "over"];
  if (!winner) return [list?.shown ?? [a, b], "could not be compared with"];
  return [winner === "b" ? [b, a] : [a, b], winner === "tie" ? "ties with" : "over"];
}

/**
 * @param {LoggedAnswer[]} answers
 * @param {object} how
 * @param {Map<string, string>} how.labels Of the items, by id.
 * @param {(answer: string, verdict: string) => void} [how.retract] Offered if it is given.
 * @param {number} how.rows
 * @param {() => void} how.showMore
 */
export function answerList(answers, { labels, retract, rows, showMore }) {
  /** @param {LoggedAnswer} answer */
  function row(answer) {
    const [ids, verb] = verdictIn(answer);
    const verdict = element("p.said", {}, ids.flatMap((id, at) => [at > 0 && element("span.muted", {}, ` ${verb} `), element("bdi", {}, brief(labels.get(id) || id, 60))]));
    return element(answer.retracted ? "li.entry.retracted" : "li.entry", {},
      element("div.what", {},
        verdict,
        answer.reason && element("p.why", { dir: "auto" }, answer.reason),
        answer.error && element("p.why.error", {}, answer.error),
        facts(answer.judge || NAMELESS, moment(answer.time), answer.retracted && "retracted")),
      retract && !answer.error && !answer.retracted && button("Retract", answer.id, () => retract(answer.id, verdict.textContent ?? ""), ".quiet"));
  }

  return [
    heading("Answers", "Newest first"),
    answers.length > 0 ? element("ul.sheet", {}, answers.slice(-rows).reverse().map(row)) : element("p.sheet.nothing", {}, "No answers yet."),
    answers.length > rows && button("Show more", "more-answers", showMore, ".more"),
  ];
}
