// Draws a list question, and keeps its order. The order is that of the elements.

import { brief, byId, element, setText } from "../dom.js";
import { drawCard, isTitle } from "../item/card.js";

const list = byId("list");

export const entries = () => /** @type {HTMLElement[]} */ ([...list.children]);

/** The place in the question of each entry, best first. */
export const places = () => entries().map((entry) => Number(entry.dataset.place));

/** Whether the order is the person's own, or they have been asked whether it is right as it came. */
let meant = false;

/** The order in which a list comes is random, so sending it unchanged takes a second press. Returns whether this press sends it. */
export function confirmOrder() {
  if (meant) return true;
  meant = true;
  setText(byId("send"), "Send unchanged?");
  setText(byId("spoken"), "You have moved nothing. If this order is right, send it again.");
  return false;
}

/** @param {boolean} moved */
function setMoved(moved) {
  meant = moved;
  setText(byId("send"), "Send order");
}

/**
 * Returns the list in words, for a screen reader.
 * @param {import("../item/types.js").Card[]} cards
 */
export function showList(cards) {
  const brisk = cards.every((card) => isTitle(card) && !card.image);
  list.classList.toggle("brisk", brisk);
  setMoved(false);
  list.replaceChildren(...cards.map(drawEntry));
  markClipped();
  entries()[0].focus({ preventScroll: true });
  return `Put these ${cards.length} in order, best first.`;
}

/** @param {import("../item/types.js").Card} card @param {number} place */
function drawEntry(card, place) {
  const label = brief(card.label, 60);
  // The arrows are for a pointer. A keyboard has keys for the same, so Tab passes them by.
  const arrow = (/** @type {string} */ way, /** @type {number} */ step) =>
    element(`button.${way}`, { type: "button", tabindex: -1, "aria-label": `Move ${label} ${way}`, click: () => moveBy(entry, step) });
  const more = element("button.quiet.more", { type: "button", hidden: true, "aria-expanded": "false", click: () => toggle(entry, more) }, "Show more");
  /** @type {HTMLElement} */
  const entry = element("li", { tabindex: 0, "data-place": String(place), "data-label": label },
    element("span.grip", { "aria-hidden": "true" }),
    element("div.what", {}, element("div.clip", {}, drawCard(card)), more),
    element("span.arrows", {}, arrow("up", -1), arrow("down", +1)));
  return entry;
}

/** @param {HTMLElement} entry @param {HTMLElement} button */
function toggle(entry, button) {
  const open = entry.classList.toggle("open");
  button.ariaExpanded = String(open);
  setText(button, open ? "Show less" : "Show more");
}

/** Offers to show the whole of each item that is cut short, or has its image made small. */
export function markClipped() {
  for (const entry of entries().filter(({ classList }) => !classList.contains("open"))) {
    const clip = /** @type {HTMLElement} */ (entry.querySelector(".clip"));
    const clipped = clip.scrollHeight > clip.clientHeight + 1;
    entry.classList.toggle("clipped", clipped);
    entry.querySelector(".more")?.toggleAttribute("hidden", !clipped && !clip.querySelector("img"));
  }
}

/**
 * Swaps an entry with its neighbour. It is the neighbour that is taken out and put back, so the entry keeps the focus and the pointer.
 * @param {HTMLElement} entry @param {number} step -1 for up, and 1 for down.
 */
export function swap(entry, step) {
  const neighbour = step < 0 ? entry.previousElementSibling : entry.nextElementSibling;
  if (!neighbour) return;
  entry.insertAdjacentElement(step < 0 ? "afterend" : "beforebegin", neighbour);
  setMoved(true);
  setText(byId("spoken"), `${entry.dataset.label} is now ${entries().indexOf(entry) + 1} of ${entries().length}.`);
}

/** @param {HTMLElement} entry @param {number} step */
export function moveBy(entry, step) {
  swap(entry, step);
  entry.focus({ preventScroll: true });
  entry.scrollIntoView({ block: "nearest" });
}
