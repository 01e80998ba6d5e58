// The changes to a job that need the organiser's word first.

import { path } from "../api.js";
import { ask } from "../dialog.js";
import { count } from "../dom.js";

const REPLANS = "The job replans and keeps its other answers. If it was done, it runs again.";

/** @param {import("../types.js").Page} page @param {string} id */
export function jobActions({ api, refresh }, id) {
  /** @param {string} verb @param {object} [body] */
  async function change(verb, body) {
    await api.post(path`v1/jobs/${id}/${verb}`, body);
    refresh();
  }

  return {
    cancel: () => ask({
      title: "Cancel this job?", text: "It stops for good. Its answers and its best order so far stay.",
      verb: "Cancel job", danger: true, submit: () => change("cancel"),
    }),

    end: () => ask({
      title: "End the judging now?", text: "The job stops for good, as cancelled. Its result is the order that the answers so far give.",
      verb: "End now", danger: true, submit: () => change("cancel"),
    }),

    /** @param {string} answer @param {string} verdict */
    retractAnswer: (answer, verdict) => ask({
      title: "Retract this answer?", text: `${verdict}. ${REPLANS}`,
      verb: "Retract", danger: true, submit: () => change("retract", { answer }),
    }),

    /** @param {import("../types.js").JudgeReport} judge */
    retractJudge: ({ name, answers }) => ask({
      title: `Retract ${count(answers, "answer")} from ${name}?`, text: REPLANS,
      verb: "Retract all", danger: true, submit: () => change("retract", { judge: name }),
    }),
  };
}
