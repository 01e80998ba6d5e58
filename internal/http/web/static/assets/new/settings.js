// The form's settings, as a job's spec.

import { byId, inputById } from "../dom.js";
import { PEOPLE } from "../parts.js";

/** @typedef {import("./types.js").Spec} Spec */

/** The longest list that a person is asked to order, and that any judge is. */
const LONGEST_LIST = { people: 8, oracle: 50 };
const USUAL_WINDOW = 16;
/** Each person should get about so many pairs, however few the items are. */
const FAIR_TURN = 10;

export const byPeople = () => inputById("people").checked;

/** A field's number, or undefined if it is empty, disabled or out of range. @param {string} id */
function numberIn(id) {
  const field = inputById(id);
  return (!field.disabled && field.validity.valid && field.valueAsNumber) || undefined;
}

export const teamSize = () => numberIn("team") ?? 1;

/** Shows the settings that make sense for the judge and for so many items. @param {number} items */
export function offerSettings(items) {
  const offered = { team: byPeople(), "show-result": byPeople(), oracle: !byPeople(), "max-cost": !byPeople(), top: items > 2, "list-size": items > 2 };
  for (const [id, on] of Object.entries(offered)) {
    inputById(id).disabled = !on;
    byId(id).closest(".field")?.toggleAttribute("hidden", !on);
  }
  inputById("top").max = String(items);
  inputById("list-size").max = String(Math.min(items, byPeople() ? LONGEST_LIST.people : LONGEST_LIST.oracle));
}

/**
 * People disagree, so their job weighs every answer from the start, and its window is wide enough for all of them.
 * @param {Spec} read The items.
 * @returns {Spec}
 */
export function specOf(read) {
  const judge = byPeople()
    ? { oracle: PEOPLE, algorithm: "robust", parallel: Math.max(USUAL_WINDOW, 2 * teamSize()) }
    : { oracle: inputById("oracle").value.trim(), max_cost: numberIn("max-cost") };
  return { ...read, ...judge, criterion: inputById("criterion").value.trim(), top: numberIn("top"), list_size: numberIn("list-size"), budget: numberIn("budget") };
}

/** The fewest questions that give everyone a turn, or 0 if the choice is not ranq's. @param {Spec} spec */
export function leastQuestions({ items, budget, list_size: size = 2 }) {
  const pairs = (items.length * (items.length - 1)) / 2;
  return byPeople() && !budget ? teamSize() * Math.ceil(Math.min(FAIR_TURN, pairs) / (size - 1)) : 0;
}
