// Draws a text's tree. Tags come only from the table here, and strings become text nodes.

/** @typedef {import("./types.js").TextNode} TextNode */

const TAGS = new Map(Object.entries({
  plain: "p", paragraph: "p", heading: "p", quote: "blockquote", bullets: "ul", numbers: "ol", entry: "li", code_block: "pre", rule: "hr",
  table: "table", row: "tr", header: "th", cell: "td", emphasis: "em", strong: "strong", struck: "s", code: "code", link: "a",
}));
const BLOCKS = new Set(["p", "ul", "ol", "blockquote"]);

/**
 * @param {TextNode[]} [nodes]
 * @returns {Node[]}
 */
export const drawText = (nodes = []) => nodes.map(drawNode);

/** @param {TextNode} node */
function drawNode(node) {
  if (node.kind === "text") return document.createTextNode(node.text ?? "");
  const tag = TAGS.get(node.kind) ?? "span";
  const drawn = document.createElement(tag);
  if (node.text) drawn.append(node.text);
  for (const child of drawText(node.children)) drawn.append(child);
  if (BLOCKS.has(tag)) drawn.dir = "auto";
  // An item's headings are no part of the page's outline.
  if (node.kind === "heading") drawn.className = node.number === 1 ? "head large" : "head";
  if (drawn instanceof HTMLOListElement) drawn.start = node.number ?? 0;
  if (drawn instanceof HTMLAnchorElement && /^(https?|mailto):/.test(node.url ?? "")) {
    Object.assign(drawn, { href: node.url, title: node.url, target: "_blank", rel: "noopener noreferrer" });
  }
  return drawn;
}
