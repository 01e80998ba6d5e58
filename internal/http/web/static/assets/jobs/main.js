// The jobs page: the list of jobs, or the one whose id is the fragment.

import { byId, inputById } from "../dom.js";
import { POLL, poller } from "../poll.js";
import { isRefusal, signedInApi, signIn } from "../session.js";
import { jobScreen } from "./job.js";
import { listScreen } from "./list.js";

/** @type {{panel: string, load: () => Promise<() => void>}} */
let screen;

const refresh = poller(async () => {
  const draw = await screen.load();
  return () => {
    draw();
    showPanel();
    return POLL;
  };
}, (error) => {
  if (isRefusal(error)) void signIn(error).then(open);
  else showPanel();
  return isRefusal(error);
});

function showPanel() {
  for (const panel of ["list", "job"]) byId(panel).hidden = panel !== screen.panel;
}

function open() {
  if (byId("content").hidden) return; // The form to sign in is showing.
  const id = location.hash.slice(1);
  const page = { api: signedInApi(), refresh };
  screen = id ? jobScreen(page, id) : listScreen(page, inputById("state").value);
  document.title = `${id || "Jobs"} · ranq`;
  void refresh();
}

byId("state").addEventListener("change", open);
addEventListener("hashchange", open);
open();
