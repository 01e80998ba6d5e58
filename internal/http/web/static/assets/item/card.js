// Draws an item. The page needs item.css.

import { drawText } from "./text.js";

/** @typedef {import("./types.js").Card} Card */

/** The most characters that may be set large, as a title. */
const TITLE_LENGTH = 90;

/**
 * Whether a card is at most a short line of plain text, with short plain fields.
 * @param {Card} card
 */
export function isTitle(card) {
  const texts = [card.body ?? [], ...(card.fields ?? []).map((field) => field.value)].flat();
  return texts.every(({ kind, text = "" }) => kind === "plain" && text.length <= TITLE_LENGTH && !text.includes("\n"));
}

/**
 * @param {Card} card
 * @param {Set<string>} broken Collects the URLs of images that fail to load. Those in it are not tried again.
 * @returns {HTMLElement}
 */
export function drawCard(card, broken = new Set()) {
  const content = make("div", "content");
  if (card.image) content.append(drawImage(card.image, broken));
  if (card.body) content.append(make("div", "text prose", drawText(card.body)));
  if (card.fields) {
    const rows = card.fields.flatMap(({ name, value }) => [make("dt", "", [name]), make("dd", "prose", drawText(value))]);
    const long = !isTitle({ label: "", fields: card.fields });
    content.append(make("dl", long ? "fields stacked" : "fields", rows));
  }
  return content;
}

/** @param {string} url @param {Set<string>} broken */
function drawImage(url, broken) {
  const missing = make("p", "missing", ["The image could not be loaded."]);
  if (broken.has(url) || !/^(https?:\/\/|data:image\/)/i.test(url)) return missing;
  const image = Object.assign(new Image(), { alt: "The item's image", referrerPolicy: "no-referrer", draggable: false, src: url });
  image.addEventListener("error", () => {
    broken.add(url);
    image.replaceWith(missing);
  });
  return image;
}

/**
 * @param {string} tag
 * @param {string} classes
 * @param {(Node | string)[]} [children]
 */
function make(tag, classes, children = []) {
  const made = document.createElement(tag);
  if (classes) made.className = classes;
  for (const child of children) made.append(child);
  return made;
}
