// The result page. A link's token is in the fragment; without one, the tab's sign-in is used.
// Each ?job= names a job to show, and a link to one job needs none.

import { Api, ApiError } from "../api.js";
import { brief, byId, count, element, fill } from "../dom.js";
import { download } from "../download.js";
import { badge, button, facts, moment, title, unfinished } from "../parts.js";
import { POLL, poller } from "../poll.js";
import { isRefusal, signedInApi, signIn } from "../session.js";
import { share } from "../share.js";
import { judgesOf } from "./judges.js";
import { moreButton, wantedNoMore } from "./more.js";
import { rankingOf } from "./ranking.js";
import { ResultSource } from "./source.js";
import { verdictOf } from "./verdict.js";

/** @typedef {import("../types.js").Result} Result */

/** A job that has stopped changes only if someone resumes it. */
const SLOW_POLL = 10 * POLL;

const token = location.hash.slice(1);
const named = new URLSearchParams(location.search).getAll("job");
const shown = (named.length > 0 ? named : [""]).map((id) => ({ source: new ResultSource(id), opened: new Set(), article: element("article") }));
const page = { api: token ? new Api(token) : signedInApi(), refresh: poller(load, takeOver) };

async function load() {
  /** @type {Result[]} */
  let results;
  try {
    results = await Promise.all(shown.map(({ source }) => source.load(page.api)));
  } catch (error) {
    if (!(token && error instanceof ApiError && error.status === 409)) throw error;
    return () => {
      say("The job is still running", "Its result will appear here once it has stopped.");
      return POLL;
    };
  }
  return () => {
    for (const [at, result] of results.entries()) draw(result, shown[at]);
    if (!shown[0].article.isConnected) byId("content").replaceChildren(...shown.map(({ article }) => article));
    document.title = `${brief(title(results[0].job), 60)} · ranq`;
    if (results.some(({ job }) => job.state === "running")) return POLL;
    // A judge's server may be ranq rank, which is about to exit.
    return results[0].may_download ? SLOW_POLL : null;
  };
}

/** @param {Result} result @param {typeof shown[number]} place */
function draw(result, place) {
  const { job, judges } = result;
  const answering = judges.filter(({ answers }) => answers > 0).length;
  const showMore = () => {
    place.source.showMore();
    page.refresh();
  };
  fill(place.article,
    !token && element("a.back", { href: `./#${job.id}`, "data-key": "back" }, "← The job"),
    element("div.heading.title", {}, element("h1", { dir: "auto" }, brief(title(job), 300)), badge(job.state)),
    facts(count(job.stats.items, "item"), count(job.stats.answers + job.stats.reused, "answer"), answering > 1 && count(answering, "judge"), moment(job.updated)),
    verdictOf(result,
      wantedNoMore(job) && element("p", { role: "status" }, "No more was asked: further answers could not change this order."),
      element("div.buttons", {},
        result.may_control && moreButton(page, job),
        result.may_control && unfinished(job) && button("Invite judges", "invite", () => share(page.api, job, "judge")),
        result.may_control && button("Share the result", "share", () => share(page.api, job, "read")),
        result.may_download && button("Download CSV", "ranking-csv", () => download(page.api, job.id, "ranking")))),
    element("section.ranking", {}, rankingOf(result, { opened: place.opened, redraw: () => draw(result, place), showMore })),
    element("section.judges", {}, judgesOf(judges)));
}

/** @param {string} headline @param {string} text */
function say(headline, text) {
  fill(byId("content"), element("div.panel", {}, element("h1", {}, headline), element("p", {}, text)));
}

/** @param {unknown} error */
function takeOver(error) {
  if (!(error instanceof ApiError) || error.passing) return false;
  if (!token && isRefusal(error)) void signInAgain(error);
  else say("There is no result to show", `The server says: ${error.message}.`);
  return true;
}

/** @param {ApiError} refusal */
async function signInAgain(refusal) {
  await signIn(refusal);
  page.api = signedInApi();
  page.refresh();
}

addEventListener("hashchange", () => location.reload());
if (token || named.length > 0) page.refresh();
else say("This link is not whole", "Open all of the link that you were sent, with the part after the #.");
