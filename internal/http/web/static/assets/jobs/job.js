// One job, as its organiser manages it: its summary, ranking, judges and answers.

import { path } from "../api.js";
import { brief, byId, element, fill, number } from "../dom.js";
import { download } from "../download.js";
import { badge, button, cost, facts, figures, moment, PEOPLE, sentence, title, tokens, unfinished } from "../parts.js";
import { judgesOf } from "../result/judges.js";
import { moreButton } from "../result/more.js";
import { rankingOf } from "../result/ranking.js";
import { ResultSource } from "../result/source.js";
import { verdictOf } from "../result/verdict.js";
import { share } from "../share.js";
import { tabShelf } from "../storage.js";
import { jobActions } from "./actions.js";
import { answerList } from "./answers.js";

/** @typedef {import("../types.js").Job} Job */
/** @typedef {import("../types.js").Result} Result */

/** How many answers are drawn at first. Each "Show more" doubles them. */
const FIRST_ANSWERS = 10;

/** @param {import("../types.js").Page} page @param {string} id */
export function jobScreen(page, id) {
  const [actions, source] = [jobActions(page, id), new ResultSource(id)];
  /** @type {Set<string>} */
  const opened = new Set();
  /** @type {{answers: import("../types.js").LoggedAnswer[]}} */
  let trail = { answers: [] };
  let [rows, trailStamp] = [FIRST_ANSWERS, ""];
  for (const part of ["summary", "ranking", "judges", "answers"]) fill(byId(part));

  async function load() {
    const result = await source.load(page.api);
    const stamp = JSON.stringify([result.job.updated, result.job.state, result.job.stats]);
    if (stamp !== trailStamp) trail = await page.api.get(path`v1/jobs/${id}/answers`);
    trailStamp = stamp;
    return () => draw(result);
  }

  /** @param {Result} result */
  function draw(result) {
    const mayRetract = result.may_control && result.job.state !== "cancelled" && result.job.state !== "failed";
    const labels = new Map(result.places.filter(({ card }) => card.body || card.fields).map((place) => [place.id, place.card.label]));
    fill(byId("summary"), summary(result));
    fill(byId("ranking"), rankingOf(result, { opened, redraw: () => draw(result), showMore: morePlaces }));
    fill(byId("judges"), judgesOf(result.judges, mayRetract ? actions.retractJudge : undefined));
    fill(byId("answers"), answerList(trail.answers, { labels, retract: mayRetract ? actions.retractAnswer : undefined, rows, showMore: moreAnswers }));
    if (tabShelf.get("invite") === id) { // The New job page has just made it.
      tabShelf.set("invite", null);
      share(page.api, result.job, "judge");
    }
  }

  function morePlaces() {
    source.showMore();
    page.refresh();
  }

  function moreAnswers() {
    rows *= 2;
    page.refresh();
  }

  /** @param {Result} result */
  function summary(result) {
    const { job, may_control: mayControl } = result;
    const unserved = job.warnings?.find(({ code }) => code === "no_judge");
    return [
      element("div.heading.title", {}, element("h1", { dir: "auto" }, brief(title(job), 300)), badge(job.state)),
      facts(job.id, job.owner && `from ${job.owner}`, `oracle ${job.oracle}`, job.algorithm, job.top && `top ${number(job.top)}`, moment(job.created)),
      unserved && element("p.reason", { "data-state": "paused", "data-code": unserved.code },
        job.oracle === PEOPLE ? "Nobody has answered lately. Invite judges to go on." : sentence(unserved.message)),
      job.webhook?.error && element("p.reason", { "data-state": "paused" }, `Its webhook ${job.webhook.state === "failed" ? "was given up" : "will be tried again"}: ${job.webhook.error}`),
      element("div.buttons", {},
        mayControl && unfinished(job) && button("Invite judges", "invite", () => share(page.api, job, "judge"), job.state === "running" ? ".primary" : ""),
        mayControl && moreButton(page, job),
        element("a.button", { href: `result?${new URLSearchParams({ job: id })}`, "data-key": "result" }, "Result page"),
        mayControl && button("Share the result", "share", () => share(page.api, job, "read")),
        button("Ranking CSV", "ranking-csv", () => download(page.api, id, "ranking")),
        button("Answers CSV", "answers-csv", () => download(page.api, id, "answers")),
        mayControl && unfinished(job) && (job.oracle === PEOPLE ? button("End now", "cancel", actions.end, ".danger") : button("Cancel job", "cancel", actions.cancel, ".danger"))),
      verdictOf(result, figures(countsOf(job))),
    ];
  }

  return { panel: "job", load };
}

/** @param {Job} job @returns {[string, string][]} */
function countsOf({ stats, budget }) {
  const ifAny = {
    Open: stats.open, Reused: stats.reused, Ties: stats.ties, "Set aside": stats.set_aside,
    Disagreements: stats.disagreements, Errors: stats.errors, Tokens: tokens(stats.usage),
  };
  /** @type {[string, string][]} */
  const counts = [["Items", number(stats.items)], ["Questions", number(stats.questions) + (budget ? ` of ${number(budget)}` : "")], ["Rounds", number(stats.rounds)]];
  for (const [name, value] of Object.entries(ifAny)) {
    if (value) counts.push([name, number(value)]);
  }
  if (stats.usage?.cost) counts.push(["Cost", cost(stats.usage.cost)]);
  return counts;
}
