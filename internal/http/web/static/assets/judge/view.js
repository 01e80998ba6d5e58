// Draws a sitting.

import { byId, number, setText } from "../dom.js";
import { showList } from "./list.js";
import { messages } from "./messages.js";
import { showPair } from "./pair.js";

/** The least time in which a person can have seen a question. It also outlasts most double taps. */
const GLANCE = 350;

/** Null with no question on the screen, and empty while the last one fades. @type {string | null} */
let shownId = null;
let glancing = 0;

/** Whether the question on the screen has been there long enough to be judged. */
export const seen = () => byId("question").dataset.ready === "true";

export const showsList = () => !byId("question").hidden && !byId("order").hidden;

/** @param {string} id */
function showPanel(id) {
  for (const panel of ["welcome", "message", "question"]) byId(panel).hidden = panel !== id;
  if (id !== "question") shownId = null;
}

/** @param {string} name One of messages. */
export function showMessage(name, result = "") {
  const { mark, title, text, action } = messages[name === "finished" && result ? "closing" : name];
  showPanel("message");
  byId("message").dataset.name = name;
  byId("message-mark").className = mark;
  setText(byId("message-title"), title);
  setText(byId("message-text"), text);
  setText(byId("message-action"), action ?? "");
  byId("message-action").hidden = !action;
  byId("see-result").hidden = !result;
  byId("see-result").setAttribute("href", result);
  setText(byId("see-result"), name === "paused" ? "See the ranking so far" : "See the result");
  setText(byId("spoken"), title);
}

/** @param {import("./sitting.js").Sitting} sitting @param {boolean} naming Whether the person is giving their name. */
export function render(sitting, naming) {
  const { question, busy, ended } = sitting;
  const deciding = busy && busy !== "undo";
  if (ended) showMessage(ended, sitting.result);
  else if (naming) showPanel("welcome");
  else if (sitting.away) showMessage("away");
  else if (question && !deciding) showQuestion(question);
  else if (!question && sitting.lull && !deciding) showMessage(sitting.lull, sitting.result);
  else fade(busy);

  const judging = !ended && !naming && !sitting.away;
  byId("actions").hidden = !judging || (shownId === null && !sitting.canUndo);
  byId("undo").toggleAttribute("disabled", !sitting.canUndo);
  byId("skip").hidden = shownId === null;
  byId("tie").hidden = shownId === null || showsList();
  byId("send").hidden = !showsList();
  byId("rename").hidden = !judging;
  byId("offline").hidden = !sitting.offline || Boolean(ended);
  setText(byId("offline"), `The server cannot be reached. ${sitting.hasUnsent ? "Your answer is kept, and will be sent." : "Trying again…"}`);
  setText(byId("note"), sitting.note);
  showProgress(judging ? sitting.progress : null);
}

/** Leaves the last question in place, with its verdict marked, until the next one comes. @param {string | null} verdict */
function fade(verdict) {
  clearTimeout(glancing);
  Object.assign(byId("question").dataset, { ready: false }, verdict && { verdict });
  if (shownId !== null) shownId = "";
}

/** @param {import("./types.js").Question} question */
function showQuestion({ id, criterion, cards }) {
  if (id === shownId) return;
  showPanel("question");
  shownId = id;
  const isList = cards.length > 2;
  const lead = isList ? "Put the best at the top" : "Which is better?";
  byId("pair").hidden = isList;
  byId("order").hidden = !isList;
  byId("lead").hidden = !criterion.trim();
  setText(byId("lead"), lead);
  setText(byId("criterion"), criterion.trim() || lead);
  byId("criterion").classList.toggle("long", criterion.length > 120);
  // A long criterion may scroll, and a keyboard must be able to do that.
  if (criterion.length > 120) byId("prompt").tabIndex = 0;
  else byId("prompt").removeAttribute("tabindex");
  scrollTo(0, 0);
  setText(byId("spoken"), isList ? showList(cards) : showPair(cards));

  const marks = Object.assign(byId("question").dataset, { id, ready: "false", verdict: "" });
  clearTimeout(glancing);
  glancing = setTimeout(() => (marks.ready = "true"), GLANCE);
}

/** @param {import("./types.js").Progress | null} progress */
function showProgress(progress) {
  byId("progress").hidden = !progress;
  if (!progress) return;
  const remaining = Math.max(progress.remaining, 1);
  setText(byId("progress-text"), `${number(progress.answers)} answered · about ${number(remaining)} to go`);
  Object.assign(byId("progress-bar"), { max: progress.answers + remaining, value: progress.answers });
}
