// Turns clicks, taps and keys into a sitting's actions.

import { byId } from "../dom.js";
import { confirmOrder, entries, moveBy, places } from "./list.js";
import { scrollItems } from "./pair.js";
import { seen, showsList } from "./view.js";

/** @typedef {"a" | "b" | "tie" | "send" | "skip" | "undo"} Action */

const SCROLLS = new Map(Object.entries({ ArrowUp: -0.2, ArrowDown: 0.2, PageUp: -0.85, PageDown: 0.85 }));
const KEYS = new Map(Object.entries(/** @type {Record<string, Action>} */ ({
  arrowleft: "a", a: "a", 1: "a", arrowright: "b", b: "b", 2: "b", t: "tie", "=": "tie", s: "skip", u: "undo", backspace: "undo",
})));

/** @param {import("./sitting.js").Sitting} sitting */
export function listen(sitting) {
  /** @param {Action} action */
  function act(action) {
    const { question } = sitting;
    if (action === "undo") sitting.undo();
    if (action === "undo" || !question || !seen()) return;
    if (action === "skip") sitting.skip(question);
    else if (action === "send" && confirmOrder()) sitting.answer(question, { places: places() });
    else if (action !== "send" && !showsList()) sitting.answer(question, { winner: action });
  }

  for (const action of /** @type {Action[]} */ (["tie", "send", "skip", "undo"])) onClick(action, () => act(action));
  for (const side of /** @type {Action[]} */ (["a", "b"])) {
    onClick(`card-${side}`, (target) => {
      const reading = byId(`card-${side}`).classList.contains("reading") || !getSelection()?.isCollapsed;
      if (target.closest("button") || !reading) act(side);
    });
  }

  document.addEventListener("keydown", (event) => {
    const target = /** @type {HTMLElement} */ (event.target);
    if (event.ctrlKey || event.metaKey || event.altKey || target.matches("input")) return;
    // A held Enter would press the focused button again and again.
    if (event.repeat && event.key === "Enter") event.preventDefault();
    if (showsList() ? arrange(event, target) : scroll(event, target)) return event.preventDefault();
    const sends = event.key === "Enter" && showsList() && !target.matches("a, button");
    const action = sends ? "send" : KEYS.get(event.key.toLowerCase());
    if (!action) return;
    event.preventDefault();
    if (!event.repeat) act(action);
  });
}

/** The later clicks of a double click would land on the next question. @param {string} id @param {(target: Element) => void} handle */
function onClick(id, handle) {
  byId(id).addEventListener("click", (event) => event.detail <= 1 && handle(/** @type {Element} */ (event.target)));
}

/** Returns whether a key has scrolled a pair's items. @param {KeyboardEvent} event @param {HTMLElement} target */
function scroll(event, target) {
  const heights = SCROLLS.get(event.key);
  return heights !== undefined && !target.matches("#prompt, .item") && scrollItems(heights);
}

/** Returns whether a key is one that selects or moves a list's entry. @param {KeyboardEvent} event @param {HTMLElement} target */
function arrange(event, target) {
  const all = entries();
  const at = all.findIndex((entry) => entry.contains(target));
  const side = KEYS.get(event.key.toLowerCase());
  const vertical = event.key === "ArrowUp" || event.key === "ArrowDown";
  if ((!vertical && side !== "a" && side !== "b") || target.matches("#prompt")) return false;
  const step = event.key === "ArrowUp" || side === "a" ? -1 : +1;
  if (at < 0) all[0].focus();
  else if (vertical && !event.shiftKey) all[at + step]?.focus();
  else if (seen()) moveBy(all[at], step);
  return true;
}
