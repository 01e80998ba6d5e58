// A question to the organiser, which stays open to show why its request failed.

import { messageOf } from "./api.js";
import { element } from "./dom.js";

/**
 * Shows a dialog. Its button runs submit, and the dialog closes unless that fails or resolves to true.
 * @param {object} question
 * @param {string} question.title
 * @param {string} question.text
 * @param {import("./dom.js").Child[]} [question.fields]
 * @param {string} question.verb
 * @param {boolean} [question.danger]
 * @param {(confirm: HTMLElement) => unknown} question.submit
 */
export function ask({ title, text, fields = [], verb, danger = false, submit }) {
  const failure = element("p.error", { role: "alert" });
  const confirm = element(danger ? "button.primary.danger" : "button.primary", {}, verb);
  const dialog = /** @type {HTMLDialogElement} */ (element("dialog", { "aria-label": title, close: () => dialog.remove() },
    element("form.panel", { submit: run },
      element("h2", {}, title),
      element("p", {}, text),
      fields,
      failure,
      element("div.buttons", {}, element("button", { type: "button", "data-key": "close", click: () => dialog.close() }, "Close"), confirm))));

  /** The button is not disabled meanwhile, as it would lose the focus. @param {Event} event */
  async function run(event) {
    event.preventDefault();
    if (confirm.ariaBusy) return;
    confirm.ariaBusy = "true";
    failure.textContent = "";
    try {
      if ((await submit(confirm)) !== true) dialog.close();
    } catch (error) {
      failure.textContent = `That did not work: ${messageOf(error)}.`;
    }
    confirm.ariaBusy = null;
  }

  document.body.append(dialog);
  dialog.showModal();
  if (document.activeElement instanceof HTMLInputElement) document.activeElement.select();
  return dialog;
}

/** A control with its label. @param {string} label @param {HTMLElement} control */
export const field = (label, control) => [element("label", { for: control.id }, label), control];

/** @param {import("./dom.js").Attributes} attributes */
export const input = (attributes) => /** @type {HTMLInputElement} */ (element("input", attributes));
