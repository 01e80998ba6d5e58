// How sure a ranking is, in plain words.

import { element, number } from "../dom.js";
import { progress, sentence, unfinished } from "../parts.js";

/** @typedef {import("../types.js").Result} Result */

/** An order is called fairly sure while nine ranks in ten are off by at most this share of the items. */
const NEAR = 0.15;

/** @param {Result} result @returns {[tone: string, headline: string]} */
function headlineOf({ job, places }) {
  const doubts = (job.warnings ?? []).map(({ code }) => code);
  const off = job.stats.places_off;
  if (job.state === "running") return ["running", "Answers are still coming in"];
  if (job.state !== "done") return ["paused", "This is only the best guess so far"];
  if (doubts.includes("one_sided") || doubts.includes("unlinked")) return ["paused", "This order should not be relied on"];
  if (places.some((place) => place.unsettled)) return ["paused", "Some items could not be placed"];
  if (off === undefined) return doubts.includes("inconsistent") ? ["paused", "Some answers go against this order"] : ["done", "This order follows from the answers"];
  if (Math.round(off) === 0) return ["done", "This order is firm"];
  return Math.round(off) <= NEAR * job.stats.items ? ["done", "This order is fairly sure"] : ["paused", "This order is only rough"];
}

/** Says what an exact order rests on, or whether the winner is clear. @param {Result} result */
function leadOf({ job, places, total }) {
  const rivals = places.filter((place) => place.best_rank === 1).length;
  if (job.state === "done" && job.algorithm !== "robust" && !job.assessment && !job.warnings) return "It is right if every answer was.";
  if (job.state !== "done" || rivals === 0 || places.length < 2) return "";
  if (rivals === 1 && places[0].worst_rank === 1) return "The first place is clear.";
  const beyond = rivals === places.length && Math.max(total, job.stats.items) > rivals ? " or more" : "";
  return rivals > 1 ? `Any of ${number(rivals)} items${beyond} could be the best.` : "";
}

/** @param {Result} result @param {import("../dom.js").Child[]} after What follows the words, such as buttons. */
export function verdictOf(result, ...after) {
  const { job } = result;
  const [tone, headline] = headlineOf(result);
  // Before any answer the assessment is only of a guess. While a job runs, items that are not linked yet are no fault, nor is a wait for judges.
  const assessment = job.stats.answers + job.stats.reused > 0 || job.state !== "running" ? job.assessment ?? [] : [];
  const warnings = (job.warnings ?? []).filter(({ code }) => job.state !== "running" || (code !== "no_judge" && code !== "unlinked"));
  return element("div.sheet.verdict", { "data-state": tone },
    element("h2", {}, headline),
    job.reason && element("p", {}, `This job has ${job.state === "failed" ? "failed" : "paused"}: ${job.reason}.`),
    element("p", {}, [leadOf(result), ...assessment.map(sentence)].join(" ").trim()),
    job.notice && element("p.small", {}, sentence(job.notice)),
    warnings.map(({ code, message }) => element("p.small", { "data-code": code }, sentence(message))),
    unfinished(job) && progress(job),
    after);
}
