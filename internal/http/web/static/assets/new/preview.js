// What was read: the notices, the choice of columns, and the items as a judge will see them.

import { byId, count, element, fill } from "../dom.js";
import { drawCard, isTitle } from "../item/card.js";
import { button } from "../parts.js";

/** @typedef {import("./types.js").Reading} Reading */

/** The columns that are ticked, in the table's order. */
export const tickedColumns = () => [...byId("columns").querySelectorAll("input")].filter((box) => box.checked).map((box) => box.value);

/** @param {Reading | null} reading @param {File[]} files */
export function showReading(reading, files) {
  byId("read").hidden = !reading;
  if (!reading) return;
  const { items, item_table: table } = reading.spec;
  fill(byId("found"), element("strong", {}, count(items.length, "item")), " from ", element("bdi", {}, files.length === 1 ? files[0].name : count(files.length, "file")));
  fill(byId("notices"), reading.notices.map((notice) => element("li", {}, notice)));
  byId("choose-columns").hidden = !table;
  byId("choose-names").hidden = Boolean(table) || !items.some(({ image }) => image);
  showColumns(table?.columns ?? []);
  showPair(reading, 0);
}

/** Boxes that are there already are kept, and so is the focus. @param {import("./types.js").Column[]} columns */
function showColumns(columns) {
  fill(byId("columns"), columns.map(({ name }) => element("label.check", {}, element("input", { type: "checkbox", value: name }), element("bdi", {}, name))));
  byId("columns").querySelectorAll("input").forEach((box, at) => {
    box.checked = !columns[at].hidden;
  });
}

/** @param {Reading} reading @param {number} first */
function showPair(reading, first) {
  const { cards } = reading;
  const pair = [first, first + 1].slice(0, cards.length).map((at) => cards[at % cards.length]);
  fill(byId("preview"), pair.map((card, side) =>
    element(isTitle(card) ? "div.sample.short" : "div.sample", { tabindex: 0, role: "group", "aria-label": `Item ${side + 1} of the preview` }, drawCard(card))));
  // It is made anew each time, as fill would keep a button that looks the same, with its old listener.
  const next = button("Show others", "others", () => {
    showPair(reading, (first + 2) % cards.length);
    byId("others").querySelector("button")?.focus();
  }, ".quiet");
  byId("others").replaceChildren(...(cards.length > 2 ? [next] : []));
}
