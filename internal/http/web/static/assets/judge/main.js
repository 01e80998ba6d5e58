// The judge's page. Its link's token is in the fragment, which is never sent with the page's own requests.

import { byId } from "../dom.js";
import { browserShelf } from "../storage.js";
import { listen } from "./controls.js";
import { leaveForResult } from "./departure.js";
import { Desk, oracleOf } from "./desk.js";
import { allowDragging } from "./drag.js";
import { markClipped } from "./list.js";
import { markScrolling } from "./pair.js";
import { watchPresence } from "./presence.js";
import { Sitting } from "./sitting.js";
import { render, showMessage } from "./view.js";

/** @param {string} token */
function start(token) {
  const field = /** @type {HTMLInputElement} */ (byId("name"));
  /** @type {string} */
  let name = browserShelf.get("name") ?? "";
  let naming = false;
  const sitting = new Sitting(new Desk(token), () => {
    render(sitting, naming);
    leaveForResult(sitting);
  });

  function arrive() {
    if (naming) return;
    byId("rename").textContent = name;
    sitting.arrive(name);
  }

  function askName() {
    naming = true;
    sitting.leave();
    field.value = name;
    field.focus();
  }

  byId("welcome").addEventListener("submit", (event) => {
    event.preventDefault();
    name = field.value.trim();
    browserShelf.set("name", name);
    naming = false;
    field.blur();
    arrive();
  });
  byId("rename").addEventListener("click", askName);
  byId("message-action").addEventListener("click", () => (sitting.away ? arrive() : sitting.takeBackSkipped()));
  for (const [id, measure] of Object.entries({ pair: markScrolling, list: markClipped })) {
    new ResizeObserver(() => requestAnimationFrame(measure)).observe(byId(id));
    byId(id).addEventListener("load", measure, { capture: true });
  }
  allowDragging();
  listen(sitting);
  watchPresence(sitting, arrive);
  if (name) arrive();
  else askName();
}

// Pasting another link changes only the fragment.
addEventListener("hashchange", () => location.reload());
if (oracleOf(location.hash.slice(1))) start(location.hash.slice(1));
else showMessage("invalid");
