// The New job page: has the server read the items and estimate the job whenever either changes, and starts it.

import { messageOf, sleep } from "../api.js";
import { byId, element, fill, inputById, setText } from "../dom.js";
import { PEOPLE } from "../parts.js";
import { isRefusal, signedInApi, signIn } from "../session.js";
import { makeLink } from "../share.js";
import { tabShelf } from "../storage.js";
import { plan, showEstimate } from "./estimate.js";
import { currentFiles, watchFiles } from "./files.js";
import { showReading, tickedColumns } from "./preview.js";
import { byPeople, offerSettings, specOf } from "./settings.js";

/** @typedef {import("./types.js").Reading} Reading */
/** @typedef {import("../types.js").Job} Job */

/** How long typing must pause, in milliseconds, before the server is asked. */
const TYPING_PAUSE = 400;
/** The fields that say how to read a file, by their names in the API. */
const READ_OPTIONS = ["id_column", "input_format", "encoding"];
/** The fields that change which columns a file has. */
const RESHAPING = ["no_header", "input_format"];

let api = signedInApi();
/** The latest reading. It is null if there is nothing to read, or it failed. @type {Promise<Reading | null>} */
let reading = Promise.resolve(null);
/** Whether the user has ticked or unticked a column of this file. */
let columnsChosen = false;
/** Each counts its requests, so that only the latest is shown. */
const turns = { read: 0, estimate: 0 };
/** Stays the same while the form does, so that starting again after a lost reply makes no second job. */
let jobId = "";

/** Reads the items again, and then estimates. */
function reread(pause = 0) {
  const turn = ++turns.read;
  reading = sleep(pause).then(() => (turn === turns.read ? readFiles(turn) : null));
  void estimate();
}

/** @param {number} turn @returns {Promise<Reading | null>} */
async function readFiles(turn, warning = "") {
  const files = currentFiles();
  setText(byId("reading"), files.length > 0 ? "Reading…" : "");
  let [result, fault] = [/** @type {Reading | null} */ (null), ""];
  try {
    if (files.length > 0) result = await upload(files);
  } catch (error) {
    fault = messageOf(error);
  }
  if (turn !== turns.read) return null;
  if (columnsChosen && fault.includes(" for --show")) { // Another encoding can spell the names differently.
    columnsChosen = false;
    return readFiles(turn, "The columns' names have changed. Choose again which ones judges see.");
  }
  setText(byId("reading"), "");
  setText(byId("unreadable"), fault || warning);
  // After a bad choice of columns the boxes stay, so that it can be changed.
  if (result || !columnsChosen) showReading(result, files);
  offerSettings(result?.spec.items.length ?? Infinity);
  return result;
}

/** @param {File[]} files @returns {Promise<Reading>} */
async function upload(files) {
  const form = new FormData();
  for (const file of files) form.append("file", file);
  for (const name of READ_OPTIONS) form.append(name, inputById(name).value.trim());
  form.append("no_header", String(inputById("no_header").checked));
  form.append("hide_ids", String(!inputById("names").checked));
  if (columnsChosen) {
    if (tickedColumns().length === 0) throw new Error("Tick at least one column for the judges to see.");
    for (const name of tickedColumns()) form.append("show", name);
  }
  /** @type {Reading} */
  const result = await api.upload("v1/items", form);
  if (columnsChosen || byPeople() || !result.spec.item_table) return result;
  // A model is given a text column alone, unless the others are named. It must get all that is ticked.
  for (const { name, hidden } of result.spec.item_table.columns) {
    if (!hidden) form.append("show", name);
  }
  return api.upload("v1/items", form);
}

async function estimate(pause = 0) {
  const turn = ++turns.estimate;
  jobId = "";
  setText(byId("failure"), "");
  const [read] = await Promise.all([reading, sleep(pause)]);
  if (turn !== turns.estimate) return;
  const say = (/** @type {string} */ text) => turn === turns.estimate && fill(byId("estimate"), element("p.muted", {}, text));
  if (!read || read.spec.items.length < 2) {
    say("Add at least two items to see the questions, time and cost.");
    return;
  }
  try {
    const planned = await plan(api, specOf(read.spec));
    if (turn === turns.estimate) showEstimate(planned);
  } catch (error) {
    say(`There is no estimate: ${messageOf(error)}.`);
  }
}

async function start() {
  const hadChosen = columnsChosen;
  const read = await reading;
  if (hadChosen && !columnsChosen) throw new Error("the columns have changed");
  if (!read || read.spec.items.length < 2) throw new Error(byId("unreadable").textContent ? "the items could not be read" : "it needs at least two items");
  const { spec } = await plan(api, specOf(read.spec));
  jobId ||= Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, "0")).join("");
  /** @type {Job} */
  const job = await api.post("v1/jobs", { ...spec, id: jobId }, { timeout: 0 });
  if (byPeople()) {
    // If this fails, the job's page offers to make the link.
    await makeLink(api, job, "judge", { showResult: inputById("show-result").checked }).catch(() => null);
    tabShelf.set("invite", job.id);
  }
  location.assign(`./#${job.id}`);
}

/** Signs in if that is needed, and suggests the oracles of recent jobs. */
async function open() {
  try {
    /** @type {{jobs: Job[]}} */
    const { jobs } = await api.get("v1/jobs");
    const oracles = new Set(["default", ...jobs.map(({ oracle }) => oracle)]);
    oracles.delete(PEOPLE);
    fill(byId("oracles"), [...oracles].map((value) => element("option", { value })));
  } catch (error) {
    if (!isRefusal(error)) return; // The first upload will say what is wrong.
    await signIn(error);
    api = signedInApi();
    await open();
  }
}

watchFiles((typing) => {
  columnsChosen = inputById("names").checked = false;
  reread(typing ? TYPING_PAUSE : 0);
});
byId("columns").addEventListener("change", () => {
  columnsChosen = true;
  reread();
});
byId("names").addEventListener("change", () => reread());
byId("how").addEventListener("change", ({ target }) => {
  if (RESHAPING.some((id) => byId(id) === target)) columnsChosen = false;
  reread();
});
byId("who").addEventListener("change", async () => {
  const read = await reading;
  offerSettings(read?.spec.items.length ?? Infinity);
  if (read?.spec.item_table && !columnsChosen) reread();
  else void estimate();
});
for (const id of ["criterion", "settings"]) byId(id).addEventListener("input", () => estimate(TYPING_PAUSE));
byId("new").addEventListener("submit", async (event) => {
  event.preventDefault();
  const button = byId("start");
  if (button.ariaBusy) return;
  button.ariaBusy = "true";
  await start().catch((/** @type {unknown} */ error) => setText(byId("failure"), `The job has not started: ${messageOf(error)}.`));
  button.ariaBusy = null;
});
offerSettings(Infinity);
reread();
void open();
