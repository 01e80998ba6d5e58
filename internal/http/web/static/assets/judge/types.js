// The shapes that the judge's page shares.

/**
 * @typedef {object} Progress
 * @property {number} answers
 * @property {number} remaining
 */

/**
 * A leased pair, which has two cards, or a list.
 * @typedef {object} Question
 * @property {string} id
 * @property {string} criterion
 * @property {import("../item/types.js").Card[]} cards
 * @property {Progress} progress
 */

/**
 * A pair's winner, or the places of a list's cards, best first.
 * @typedef {{winner: "a" | "b" | "tie"} | {places: number[]}} Verdict
 */

/** @typedef {Progress & {running: number, paused: number}} OracleProgress */

/**
 * The last word of the server of ranq rank.
 * @typedef {object} Ending
 * @property {boolean} done
 * @property {string[]} [jobs] Those that have a result.
 */

export {};
