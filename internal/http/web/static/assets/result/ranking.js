// A ranking as a picture: each item in its place, with its rank interval on one scale.

import { brief, count, element, number } from "../dom.js";
import { drawCard, isTitle } from "../item/card.js";
import { button, heading } from "../parts.js";

/** @typedef {import("../types.js").Place} Place */
/** @typedef {import("../types.js").Result} Result */
/**
 * @typedef {object} RankingControls
 * @property {Set<string>} opened The ids of the items that are shown whole.
 * @property {() => void} redraw
 * @property {() => void} showMore
 */

/** Images that failed to load. Trying one again would make the ranking differ on every poll. @type {Set<string>} */
const brokenImages = new Set();

/** @param {Result} result @param {RankingControls} controls */
export function rankingOf(result, controls) {
  const { job, places, total } = result;
  const untouched = job.state === "running" && job.stats.answers === 0 && places.every((place) => place.best_rank === 1 && place.worst_rank === job.stats.items);
  if (places.length === 0 || untouched) {
    const text = job.state === "running" ? "The ranking will appear here as answers come in." : "There is no ranking.";
    return [heading("Ranking"), element("p.sheet.nothing", {}, text)];
  }
  const scale = places.reduce((worst, place) => Math.max(worst, place.worst_rank ?? 0), 0);
  const labels = rankLabels(places);
  return [
    heading("Ranking", caption(result, scale)),
    element("div.sheet", {},
      scale > 0 && element("div.axis", { "aria-hidden": "true" }, element("span.interval", {},
        element("span.ends", {}, element("span", {}, "1 (best)"), element("span", {}, number(scale))), element("span.range", {}, "Range"))),
      element("ol", {}, places.map((place, at) => row(place, labels[at], scale, controls)))),
    total > places.length && button("Show more", "more-ranking", controls.showMore, ".more"),
  ];
}

/** @param {Result} result @param {number} scale */
function caption({ job, total }, scale) {
  if (scale > 0) return `${job.state === "done" ? "" : "So far. "}Each bar is 90% likely to hold the item's true rank`;
  const wanted = Math.min(job.top || job.stats.items, job.stats.items);
  return job.stats.settled >= wanted ? count(total, "item") : `${number(job.stats.settled)} of ${number(wanted)} settled`;
}

/** The items of a tie share the first one's rank. @param {Place[]} places */
function rankLabels(places) {
  let shared = 0;
  return places.map((place, at) => {
    if (!place.tied || at === 0) shared = place.rank;
    return { rank: shared, tied: Boolean(place.tied || places[at + 1]?.tied) };
  });
}

/** @param {Place} place @param {{rank: number, tied: boolean}} label @param {number} scale @param {RankingControls} controls */
function row(place, { rank, tied }, scale, { opened, redraw }) {
  const open = opened.has(place.id);
  const toggle = () => {
    if (!opened.delete(place.id)) opened.add(place.id);
    redraw();
  };
  const short = isTitle(place.card) && !place.card.image;
  // A closed item is plain text, so that no link in it can take the focus while it is out of sight.
  const item = drawCard(open || short ? place.card : { label: "", image: place.card.image, body: summaryOf(place.card) }, brokenImages);
  return element(open ? "li.place.open" : "li.place", { "data-id": place.id, "data-tied": tied },
    element("span.rank", {}, number(rank), tied && element("span", { "aria-hidden": "true" }, "=")),
    element("div.what", {},
      item,
      place.hidden && element("p.detail", {}, element("span.tag", {}, "Hidden"), brief(place.hidden.map(({ name, value }) => `${name}: ${value}`).join(" · "), open ? 2000 : 120)),
      element("p.marks", {},
        tied && element("span.badge", { "data-state": "running" }, "tied"),
        place.safe && element("span.badge", { "data-state": "done" }, "safely in the top"),
        place.unsettled && !place.best_rank && element("span.badge", {}, "guess"),
        !short && element("button.quiet", { type: "button", "data-key": `open-${place.id}`, "aria-expanded": String(open), click: toggle },
          open ? "Less" : "More", element("span.unseen", {}, ` of rank ${place.rank}`)))),
    interval(place, scale));
}

/** @param {import("../types.js").Card} card */
const summaryOf = (card) => (card.body || card.fields ? [{ kind: "plain", text: brief(card.label, 140) }] : undefined);

/** Rank r fills the scale from (r - 1) / scale to r / scale. @param {Place} place @param {number} scale */
function interval({ rank, best_rank: best, worst_rank: worst }, scale) {
  if (!best || !worst) return null;
  const track = element("span.track", { "aria-hidden": "true" });
  for (const [name, value] of Object.entries({ from: best - 1, to: worst, at: rank - 0.5 })) {
    track.style.setProperty(`--${name}`, `${(100 * value) / scale}%`);
  }
  const range = best === worst ? number(best) : `${number(best)}–${number(worst)}`;
  return element("span.interval", {}, track, element("span.range", {}, element("span.unseen", {}, "likely rank "), range));
}
