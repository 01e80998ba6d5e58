// Tells the server how long a person has been idle, and gives their questions back when they leave.

import { IDLE_SECONDS } from "./sitting.js";

const RENEWAL = 4000;
/** After this a question is taken off the screen. The server has long since offered it to others. */
const ABSENCE_SECONDS = 10 * 60;

/**
 * Calls back when the person returns to a page that they had left.
 * @param {import("./sitting.js").Sitting} sitting @param {() => void} back
 */
export function watchPresence(sitting, back) {
  let active = Date.now();
  for (const type of ["pointerdown", "pointermove", "keydown", "scroll", "visibilitychange"]) {
    document.addEventListener(type, () => (active = Date.now()), { capture: true, passive: true });
  }
  setInterval(() => {
    if (sitting.away) return;
    const idle = (Date.now() - Math.max(active, sitting.takenAt)) / 1000;
    // A tab that is out of sight takes no new question.
    const left = sitting.question ? idle > ABSENCE_SECONDS : document.hidden && idle > IDLE_SECONDS;
    if (left) sitting.leave();
    else sitting.renew(idle);
  }, RENEWAL);

  addEventListener("pagehide", () => sitting.leave());
  addEventListener("pageshow", (event) => event.persisted && back());
  document.addEventListener("visibilitychange", () => {
    if (document.hidden) return;
    if (sitting.away) back();
    else sitting.renew(0); // A phone stops the timers of a page that is out of sight.
  });
}
