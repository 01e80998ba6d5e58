// Takes a judge to the result once the job is done.

import { tabShelf } from "../storage.js";

/** How long the page stays after a person's last answer, so that they can undo it. */
const UNDO_TIME = 8000;

let timer = 0;

/** Call it on each change. It goes only once for each time that the job ends, so that the Back button works. @param {import("./sitting.js").Sitting} sitting */
export function leaveForResult(sitting) {
  clearTimeout(timer);
  if (sitting.question) tabShelf.set("shown", null);
  const due = sitting.ended || (sitting.lull === "finished" && !sitting.busy && !sitting.away);
  if (!sitting.result || !due || tabShelf.get("shown") === sitting.result) return;
  timer = setTimeout(() => {
    tabShelf.set("shown", sitting.result);
    location.assign(sitting.result);
  }, sitting.ended ? 0 : Math.max(sitting.answeredAt + UNDO_TIME - Date.now(), 0));
}
