// The shapes that internal/files/display sends.

/**
 * A piece of a text. No string in it is markup.
 * @typedef {object} TextNode
 * @property {string} kind
 * @property {string} [text]
 * @property {string} [url]
 * @property {number} [number] A heading's level, or the first of a list's numbers.
 * @property {TextNode[]} [children]
 */

/**
 * What is shown of an item.
 * @typedef {object} Card
 * @property {string} label The item in one short line.
 * @property {string} [image]
 * @property {TextNode[]} [body]
 * @property {{name: string, value: TextNode[]}[]} [fields]
 */

export {};
