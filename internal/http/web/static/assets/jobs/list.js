// The list of jobs, newest first.

import { brief, byId, count, element, fill } from "../dom.js";
import { badge, button, cost, facts, moment, progress, title } from "../parts.js";

const PAGE = 50;

/** @typedef {import("../types.js").Job} Job */

/** @param {import("../types.js").Page} page @param {string} state Only such jobs are listed, unless it is empty. */
export function listScreen({ api, refresh }, state) {
  let wanted = PAGE;

  async function load() {
    /** @type {Job[]} */
    const jobs = [];
    let cursor = "";
    do {
      /** @type {{jobs: Job[], next?: string}} */
      const page = await api.get(`v1/jobs?${new URLSearchParams({ limit: String(PAGE), ...(state && { state }), ...(cursor && { cursor }) })}`);
      jobs.push(...page.jobs);
      cursor = page.next ?? "";
    } while (cursor && jobs.length < wanted);
    return () => fill(byId("jobs"),
      jobs.length > 0 ? element("ul.sheet", {}, jobs.map(row)) : nothing(state),
      Boolean(cursor) && button("Show more", "more", showMore, ".more"));
  }

  function showMore() {
    wanted += PAGE;
    refresh();
  }

  return { panel: "list", load };
}

/** @param {Job} job */
function row(job) {
  const spent = job.stats.usage?.cost;
  return element("li", {}, element("a.job", { href: `#${job.id}`, "data-key": job.id },
    element("div", {},
      element("h2", { dir: "auto" }, brief(title(job), 140)),
      facts(job.id, job.warnings?.some(({ code }) => code === "no_judge") && "no judge is answering", count(job.stats.items, "item"), spent && `cost ${cost(spent)}`, moment(job.created))),
    progress(job),
    badge(job.state)));
}

/** @param {string} state */
function nothing(state) {
  return element("p.sheet.nothing", {}, state ? `No job is ${state}.` : ["No jobs yet. ", element("a", { href: "new" }, "Start one"), " from a spreadsheet, some photos or a few lines."]);
}
