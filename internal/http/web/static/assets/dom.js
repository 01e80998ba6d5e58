// Building the page from data. Strings only ever become text nodes or attribute values, never markup.

/** @typedef {Node | string | false | null | undefined} Child What is false, missing or empty is left out. */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: never) => unknown)>} Attributes */

/** Finds an element that the page is sure to have. @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** Like byId, for a field of a form. @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {unknown} value */
const present = (value) => value !== false && value !== null && value !== undefined && value !== "";

/**
 * Makes an element from a tag such as "p.muted". An attribute that is a function is a listener for that event.
 * @param {string} tag @param {Attributes} attributes @param {(Child | Child[])[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const made = document.createElement(name);
  if (classes.length > 0) made.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(key, /** @type {EventListener} */ (value));
    else if (present(value)) made.setAttribute(key, value === true ? "" : String(value));
  }
  made.append(.../** @type {(Node | string)[]} */ (children.flat().filter(present)));
  return made;
}

/**
 * Replaces a container's children if they differ, and keeps the focus on the control with the same data-key.
 * @param {HTMLElement} container @param {(Child | Child[])[]} children
 */
export function fill(container, ...children) {
  const fresh = element("div", {}, ...children).childNodes;
  const old = container.childNodes;
  if (fresh.length === old.length && [...fresh].every((node, i) => node.isEqualNode(old[i]))) return;
  const focused = container.contains(document.activeElement) && document.activeElement?.getAttribute("data-key");
  container.replaceChildren(...fresh);
  const successor = focused && container.querySelector(`[data-key="${CSS.escape(focused)}"]`);
  if (successor instanceof HTMLElement) successor.focus({ preventScroll: true });
}

/**
 * Sets an element's text, without making a screen reader repeat what has not changed.
 * @param {HTMLElement} target @param {string} text
 */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/**
 * Makes an item's image, or nothing if its URL is of a kind that is not shown.
 * @param {string | undefined} url @param {Attributes} attributes
 */
export function image(url, attributes) {
  return /^(https?:\/\/|data:image\/)/i.test(url ?? "") && element("img", { referrerpolicy: "no-referrer", ...attributes, src: url });
}

/** Cuts text to about so many characters, for a label. @param {string} text @param {number} most */
export function brief(text, most) {
  const characters = Array.from(text.slice(0, 4 * most).replace(/\s+/g, " ").trim());
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : characters.join("");
}

/** @param {number} value */
export const number = (value) => value.toLocaleString("en");

/** @param {number} value @param {string} noun */
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
