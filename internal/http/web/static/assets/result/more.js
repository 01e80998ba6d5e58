// Buying more answers, for a job that is done or has paused.

import { path } from "../api.js";
import { ask, field, input } from "../dialog.js";
import { count } from "../dom.js";
import { button, cost, PEOPLE, tokens } from "../parts.js";

/** @typedef {import("../types.js").Job} Job */
/** @typedef {import("../types.js").Page} Page */

/** For each job that was resumed from this page, the questions that it had asked by then. @type {Map<string, number>} */
const askedBefore = new Map();

/** Whether a job was given more questions, and ended again without using any. @param {Job} job */
export const wantedNoMore = (job) => job.state === "done" && askedBefore.get(job.id) === job.stats.questions;

/** The button, for a job that can go on. An exact order that is done cannot. @param {Page} page @param {Job} job */
export function moreButton(page, job) {
  const extendable = job.state === "done" && job.algorithm === "robust" && job.stats.items > 1;
  const verb = extendable || job.cause === "budget" ? "Get more answers" : "Resume";
  return (extendable || job.state === "paused") && button(verb, "resume", () => askForMore(page, job, verb), ".primary");
}

/** @param {Page} page @param {Job} job @param {string} verb */
function askForMore({ api, refresh }, job, verb) {
  const { questions, reused, answers, remaining, usage } = job.stats;
  const outOfQuestions = job.state === "done" || (job.budget !== undefined && questions + reused + 1 >= job.budget);
  const more = input({ id: "more", type: "number", min: 2, step: 1, required: true, value: Math.max(job.state === "done" ? questions : remaining, 2) });
  const maxCost = input({ id: "max-cost", type: "number", min: 0.000001, step: "any", placeholder: "No limit", value: raised(job.max_cost, usage?.cost ?? 0) });
  const maxTokens = input({ id: "max-tokens", type: "number", min: 1, step: 1, placeholder: "No limit", value: raised(job.max_tokens, tokens(usage)) });
  const price = usage?.cost && answers > 0 ? ` So far an answer has cost about ${cost(usage.cost / answers)}.` : "";
  const invitation = job.oracle === PEOPLE ? " Judges carry on at the link that they have." : "";
  ask({
    title: verb, verb, text: `The job keeps its ${count(answers, "answer")}, and asks where it is least sure.${price}${invitation}`,
    fields: [
      outOfQuestions ? field("How many more questions", more) : [],
      job.max_cost ? field("The most to spend, in all", maxCost) : [],
      job.max_tokens ? field("The most tokens, in all", maxTokens) : [],
    ].flat(),
    async submit() {
      // For each limit, 0 keeps it and -1 removes it. Only robust counts reused answers against its budget.
      await api.post(path`v1/jobs/${job.id}/resume`, {
        budget: outOfQuestions ? questions + (job.algorithm === "robust" ? reused : 0) + more.valueAsNumber : 0,
        max_cost: job.max_cost ? maxCost.valueAsNumber || -1 : 0,
        max_tokens: job.max_tokens ? maxTokens.valueAsNumber || -1 : 0,
      });
      askedBefore.set(job.id, questions);
      refresh();
    },
  });
}

/** A cap that leaves room to spend as much again. @param {number | undefined} cap @param {number} spent */
const raised = (cap, spent) => Math.max(cap ?? 0, Number((2 * spent).toPrecision(3)));
