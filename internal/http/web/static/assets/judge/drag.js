// Drags a list's entries with a mouse, a pen or a finger. A finger drags by the grip, so that it can still scroll the page.

import { byId } from "../dom.js";
import { swap } from "./list.js";

/** Within this many pixels of the window's edge, the page scrolls. */
const EDGE = 72;

export function allowDragging() {
  byId("list").addEventListener("pointerdown", (event) => {
    const target = /** @type {HTMLElement} */ (event.target);
    const entry = /** @type {HTMLElement | null} */ (target.closest("#list > li"));
    const byBody = event.pointerType === "mouse" && !target.closest("a, button, .open .what");
    if (entry && event.isPrimary && event.button === 0 && (byBody || target.closest(".grip"))) drag(entry, event);
  });
}

/** @param {HTMLElement} entry @param {PointerEvent} start */
function drag(entry, start) {
  start.preventDefault();
  entry.focus({ preventScroll: true });
  entry.setPointerCapture(start.pointerId);
  entry.classList.add("dragged");
  const heldAt = start.clientY - entry.getBoundingClientRect().top;
  let pointer = start.clientY;
  const dragging = new AbortController();
  const { signal } = dragging;

  entry.addEventListener("pointermove", (event) => {
    pointer = event.clientY;
    follow(entry, pointer - heldAt);
  }, { signal });
  entry.addEventListener("lostpointercapture", () => {
    dragging.abort();
    entry.classList.remove("dragged");
    entry.style.translate = "";
  }, { signal });

  requestAnimationFrame(function scroll() {
    if (signal.aborted || !entry.isConnected) return;
    const beyond = Math.min(pointer - EDGE, 0) + Math.max(pointer - (innerHeight - EDGE), 0);
    if (beyond !== 0 && pointer !== start.clientY) {
      scrollBy(0, beyond / 5);
      follow(entry, pointer - heldAt);
    }
    requestAnimationFrame(scroll);
  });
}

/**
 * Draws an entry with its top at a height in the window, and swaps it with each neighbour whose middle it has passed.
 * @param {HTMLElement} entry @param {number} top
 */
function follow(entry, top) {
  entry.style.translate = "";
  const bottom = top + entry.offsetHeight;
  while (entry.previousElementSibling && top < middle(entry.previousElementSibling)) swap(entry, -1);
  while (entry.nextElementSibling && bottom > middle(entry.nextElementSibling) + 1) swap(entry, +1);
  // It stays within the list, or the page would grow as it scrolls.
  const list = byId("list").getBoundingClientRect();
  const drawnTop = Math.max(Math.min(top, list.bottom - entry.offsetHeight), list.top);
  entry.style.translate = `0 ${drawnTop - entry.getBoundingClientRect().top}px`;
}

/** @param {Element} neighbour */
function middle(neighbour) {
  const box = neighbour.getBoundingClientRect();
  return box.top + box.height / 2;
}
