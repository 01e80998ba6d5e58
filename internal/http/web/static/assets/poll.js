// Keeps a page up to date while it is in view, and says so when it cannot.

import { ApiError, messageOf, sleep } from "./api.js";
import { byId, setText } from "./dom.js";

/** The usual wait between two loads, in milliseconds. */
export const POLL = 1500;
/** A refresh waits this many times as long as it took, so that a huge job cannot keep the server busy. */
const RESTRAINT = 10;

/** Whether a click has begun. It would be lost if its control were replaced or moved before the release. */
const pressing = () => document.querySelector("a:active, button:active") !== null;

/** @param {string} text */
function complain(text) {
  setText(byId("trouble"), text);
  byId("trouble").hidden = !text;
}

/**
 * Returns a function that loads now, and again after a while. Only its latest call draws, and never during a click.
 * @param {() => Promise<() => number | null>} load Resolves to what draws, which returns the wait before the next load, or null for none.
 * @param {(error: unknown) => boolean} takeOver Is offered each failure. Loading stops if it returns true.
 */
export function poller(load, takeOver) {
  let [latest, timer, resting] = [0, 0, true];

  async function refresh() {
    clearTimeout(timer);
    const [turn, started] = [++latest, performance.now()];
    const outcome = await load().then((draw) => ({ draw }), (/** @type {unknown} */ error) => ({ error }));
    const took = performance.now() - started;
    while (turn === latest && pressing()) await sleep(50);
    if (turn !== latest) return;
    complain("");
    const wait = "draw" in outcome ? outcome.draw() : failed(outcome.error);
    resting = wait === null;
    if (wait !== null && !document.hidden) timer = setTimeout(refresh, Math.max(wait, Math.min(RESTRAINT * took, 60_000)));
  }

  /** @param {unknown} error */
  function failed(error) {
    if (takeOver(error)) return null;
    const passing = error instanceof ApiError && error.passing;
    complain(passing ? `Not up to date: ${messageOf(error)}. Trying again…` : `This cannot be shown: ${messageOf(error)}.`);
    return passing ? POLL : null;
  }

  document.addEventListener("visibilitychange", () => !document.hidden && !resting && refresh());
  return refresh;
}
