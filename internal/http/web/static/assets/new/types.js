// The shapes that the New job page sends and gets. /openapi.json describes each field.

/** @typedef {{name: string, hidden?: boolean, id?: boolean}} Column */

/**
 * @typedef {object} Spec
 * @property {{id: string, image?: string}[]} items
 * @property {{columns: Column[]}} [item_table]
 * @property {string} [criterion]
 * @property {string} [oracle]
 * @property {string} [algorithm]
 * @property {number} [parallel]
 * @property {number} [top]
 * @property {number} [list_size]
 * @property {number} [budget]
 * @property {number} [max_cost]
 */

/** @typedef {{spec: Spec, cards: import("../item/types.js").Card[], notices: string[]}} Reading */

/**
 * @typedef {object} Estimate
 * @property {number} questions
 * @property {number} rounds
 * @property {number} people_seconds
 * @property {boolean} served
 * @property {boolean} [cut_short]
 * @property {number} [seconds]
 * @property {import("../types.js").Usage} [usage]
 */

export {};
