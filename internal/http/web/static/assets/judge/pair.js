// Draws a pair, side by side.

import { brief, byId } from "../dom.js";
import { drawCard, isTitle } from "../item/card.js";

const SIDES = ["a", "b"];

/**
 * Both items get the same style, so that neither stands out. Returns the pair in words, for a screen reader.
 * @param {import("../item/types.js").Card[]} cards
 */
export function showPair(cards) {
  for (const [at, side] of SIDES.entries()) {
    const body = byId(`item-${side}`);
    body.classList.toggle("title", cards.every(isTitle));
    body.classList.toggle("pictured", Boolean(cards[at].image));
    body.replaceChildren(drawCard(cards[at]));
    body.scrollTop = 0;
  }
  markScrolling();
  return SIDES.map((side, at) => `${side.toUpperCase()}: ${brief(cards[at].label, 120)}.`).join(" ");
}

/** An item that scrolls can be focused. A long one is chosen only by its button: a click on it is likelier to be for reading. */
export function markScrolling() {
  for (const side of SIDES) {
    const body = byId(`item-${side}`);
    const scrolls = body.scrollHeight > body.clientHeight + 1;
    byId(`card-${side}`).classList.toggle("scrolls", scrolls);
    byId(`card-${side}`).classList.toggle("reading", scrolls || !body.classList.contains("title"));
    if (scrolls) body.tabIndex = 0;
    else body.removeAttribute("tabindex");
  }
}

/** Scrolls both items together, by so many of their heights. Returns whether either can scroll. @param {number} heights */
export function scrollItems(heights) {
  const bodies = document.querySelectorAll("#question:not([hidden]) .scrolls .item");
  for (const body of bodies) body.scrollBy(0, heights * body.clientHeight);
  return bodies.length > 0;
}
