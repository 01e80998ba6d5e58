// Small pieces that the organiser's pages share.

import { element, number } from "./dom.js";

/** @typedef {import("./types.js").Job} Job */
/** @typedef {import("./dom.js").Child} Child */

/** The oracle of the jobs that the New job page makes for people. */
export const PEOPLE = "people";

/** @param {Job["state"]} state */
export const badge = (state) => element("span.badge", { "data-state": state }, state);

/** @param {Job} job */
export const title = (job) => job.criterion.trim() || job.id;

/** @param {Job} job */
export const unfinished = (job) => job.state === "running" || job.state === "paused";

/** @param {Job} job */
export function progress(job) {
  const { answers, remaining } = job.stats;
  const done = job.state === "done";
  const text = `${number(answers)} answered${unfinished(job) ? ` · about ${number(Math.max(remaining, 1))} to go` : ""}`;
  return element("div.progress", { "data-state": job.state },
    (done || unfinished(job)) && element("progress", { max: done ? 1 : answers + Math.max(remaining, 1), value: done ? 1 : answers, "aria-label": "Progress" }),
    element("span", {}, text));
}

/** A cost has no sign, since it is in whatever currency the judge's prices are. @param {number} value */
export const cost = (value) => value.toLocaleString("en", value < 1 ? { maximumSignificantDigits: 3 } : { minimumFractionDigits: 2, maximumFractionDigits: 2 });

/** @param {import("./types.js").Usage | undefined} usage */
export const tokens = (usage) => (usage?.input_tokens ?? 0) + (usage?.output_tokens ?? 0);

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 10) return `${Math.max(seconds, 0.1).toFixed(1)} s`;
  if (seconds < 90) return `${Math.round(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${number(Math.round(seconds / 360) / 10)} h`;
}

/** @param {string} time */
export function moment(time) {
  const text = new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  return element("time", { datetime: time }, text);
}

/** Makes a sentence of one of the server's messages, which have no capital or full stop. @param {string} text */
export const sentence = (text) => `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;

/**
 * A button whose focus survives a redraw.
 * @param {string} text @param {string} key @param {() => unknown} click
 */
export const button = (text, key, click, classes = "") => element(`button${classes}`, { type: "button", "data-key": key, click }, text);

/** A line of facts, parted by dots. Those that are missing or 0 are left out. @param {(Child | 0)[]} parts */
export const facts = (...parts) => element("p.facts", {}, parts.flatMap((part) => (part ? [element("span", {}, part)] : [])));

/** Named numbers, side by side. @param {[string, Child][]} pairs */
export const figures = (pairs) => element("dl.figures", {}, pairs.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value))));

/** A section's heading, with a remark beside it. @param {string} name @param {string} [remark] */
export const heading = (name, remark) => element("div.heading", {}, element("h2", {}, name), remark && element("p.muted", {}, remark));
