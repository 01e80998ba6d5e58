// The shapes that the API sends to the organiser's pages. /openapi.json describes each field.

/** @typedef {import("./item/types.js").Card} Card */
/** @typedef {{input_tokens?: number, output_tokens?: number, cost?: number}} Usage */

/**
 * @typedef {object} Stats
 * @property {number} items
 * @property {number} settled
 * @property {number} questions
 * @property {number} answers
 * @property {number} reused
 * @property {number} open
 * @property {number} remaining
 * @property {number} rounds
 * @property {number} ties
 * @property {number} set_aside
 * @property {number} errors
 * @property {number} [disagreements]
 * @property {number} [places_off]
 * @property {Usage} [usage]
 */

/**
 * @typedef {object} Job
 * @property {string} id
 * @property {"running" | "paused" | "done" | "failed" | "cancelled"} state
 * @property {string} criterion
 * @property {string} oracle
 * @property {string} algorithm
 * @property {string} created
 * @property {string} updated
 * @property {Stats} stats
 * @property {string} [cause]
 * @property {string} [reason]
 * @property {string} [notice]
 * @property {string} [owner]
 * @property {number} [top]
 * @property {number} [budget]
 * @property {number} [max_cost]
 * @property {number} [max_tokens]
 * @property {string[]} [assessment]
 * @property {{code: string, message: string}[]} [warnings]
 * @property {{state: string, error?: string}} [webhook]
 */

/**
 * @typedef {object} Place
 * @property {number} rank
 * @property {string} id
 * @property {Card} card
 * @property {{name: string, value: string}[]} [hidden]
 * @property {boolean} [unsettled]
 * @property {boolean} [tied]
 * @property {boolean} [safe]
 * @property {number} [best_rank]
 * @property {number} [worst_rank]
 */

/**
 * @typedef {object} JudgeReport
 * @property {string} name
 * @property {number} answers
 * @property {number} ties
 * @property {number} skips
 * @property {number} errors
 * @property {number} retracted
 * @property {number} first
 * @property {number} second
 * @property {number} compared
 * @property {number} agreed
 * @property {number} [pace_seconds]
 * @property {boolean} [one_sided]
 * @property {boolean} [random]
 * @property {Usage} [usage]
 */

/** @typedef {{job: Job, places: Place[], total: number, judges: JudgeReport[], may_control: boolean, may_download: boolean}} Result */

/**
 * @typedef {object} LoggedAnswer
 * @property {string} id
 * @property {string} a
 * @property {string} b
 * @property {string} time
 * @property {string} [winner]
 * @property {{shown?: string[], order?: string[]}} [list]
 * @property {string} [error]
 * @property {string} [judge]
 * @property {string} [reason]
 * @property {boolean} [retracted]
 */

/**
 * What the parts of a page share.
 * @typedef {{api: import("./api.js").Api, refresh: () => void}} Page
 */

export {};
