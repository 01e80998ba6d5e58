// The questions, time and cost of a job, before it starts.

import { byId, count, element, fill, number } from "../dom.js";
import { cost, duration, figures, tokens } from "../parts.js";
import { byPeople, leastQuestions, teamSize } from "./settings.js";

/** @typedef {import("./types.js").Estimate} Estimate */
/** @typedef {import("./types.js").Spec} Spec */

/** What a round is taken to last for an oracle that has finished no job yet. */
const USUAL_ROUND_SECONDS = 3;

/**
 * Resolves to the spec to submit, whose budget may have been raised for a team, and its estimate.
 * @param {import("../api.js").Api} api @param {Spec} spec @returns {Promise<{spec: Spec, estimate: Estimate}>}
 */
export async function plan(api, spec) {
  /** @type {Estimate} */
  const estimate = await api.post("v1/estimate", { ...spec, item_table: undefined }, { timeout: 0 });
  const least = leastQuestions(spec);
  return estimate.questions < least ? plan(api, { ...spec, budget: least }) : { spec, estimate };
}

/** @param {{spec: Spec, estimate: Estimate}} planned */
export function showEstimate({ spec, estimate }) {
  fill(byId("estimate"), byPeople() ? forPeople(estimate) : forOracle(spec, estimate));
}

/** @param {Estimate} estimate */
function forPeople({ questions, rounds, people_seconds: seconds }) {
  const team = teamSize();
  // A round waits for its answers, so a team that is larger than the round takes turns.
  const each = Math.max(seconds / team, (rounds * seconds) / Math.max(questions, 1));
  return [
    figures([["Questions", number(questions)], ["For each person", number(Math.ceil(questions / team))], ["Time each", duration(each)]]),
    element("p.small", {}, "It ends sooner if everyone agrees, and you can get more answers afterwards. The time is a guess from the items' length."),
  ];
}

/** @param {Spec} spec @param {Estimate} estimate */
function forOracle(spec, { questions, rounds, seconds, usage, served, cut_short: cutShort }) {
  const pace = seconds ? "the pace of this oracle's last job" : `${USUAL_ROUND_SECONDS} s a round`;
  const price = usage?.cost ? "" : " To see a cost, give the server RANQ_LLM_INPUT_PRICE and RANQ_LLM_OUTPUT_PRICE.";
  const stopped = cutShort || (usage?.cost ?? 0) > (spec.max_cost ?? Infinity);
  return [
    figures([
      ["Questions", number(questions)], ["Time", duration(seconds || rounds * USUAL_ROUND_SECONDS)],
      ["Tokens", number(tokens(usage))], ["Cost", usage?.cost ? cost(usage.cost) : "unknown"],
    ]),
    element("p.small", {}, `That is ${count(rounds, "round")}, at ${pace}. Tokens and cost are for a model as the judge.${price}`),
    stopped && element("p.reason", { "data-state": "paused" }, "Your limit will pause the job before its order is settled."),
    !served && element("p.reason", { "data-state": "paused" }, "No judge is serving this oracle now, so the job will wait for one, such as: ",
      element("code", {}, `ranq oracle ${spec.oracle} --judge llm`)),
  ];
}
