// The judge's side of the API: one link, one name, and requests that are tried until they get through.

import { Api, ApiError, path, sleep } from "../api.js";
import { browserShelf } from "../storage.js";

/** @typedef {import("./types.js").Question} Question */
/** @typedef {import("./types.js").Verdict & {id: string, judge: string}} Answer */

/** How long a question is lost to others if this page vanishes, or its timers are stopped. */
const TERM_SECONDS = 25;
const FIRST_RETRY = 400;
const LAST_RETRY = 5000;

/** Returns the status of a request that failed, or -1 for any other error. @param {unknown} error */
export const statusOf = (error) => (error instanceof ApiError ? error.status : -1);

/** Whether an error says that a question is no longer this person's to act on. @param {unknown} error */
export const gone = (error) => statusOf(error) === 404 || statusOf(error) === 409;

/** Whether the same request may succeed later. @param {unknown} error */
export const passing = (error) => error instanceof ApiError && error.passing;

/** Returns the oracle that a link's token names, or "" if it is no such token. @param {string} token */
export const oracleOf = (token) => /^link1\.([\w-]+)\.\d+\.[\w-]+$/.exec(token)?.[1] ?? "";

/** Returns this browser's secret, without which no one with the same link and name can undo its answers. */
function browserSecret() {
  /** @type {string} */
  const secret = browserShelf.get("browser") ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  browserShelf.set("browser", secret);
  return secret;
}

export class Desk {
  /** The name on this person's answers. */
  judge = "";
  /**
   * Called with true when a request has to be tried again, and with false when one gets through.
   * @type {(offline: boolean) => void}
   */
  onOffline = () => {};
  #api;
  #browser = browserSecret();
  #closed = false;

  /** @param {string} token */
  constructor(token) {
    this.#api = new Api(token);
    this.token = token;
    this.oracle = oracleOf(token);
  }

  get #holder() {
    return { judge: this.judge, browser: this.#browser, term_seconds: TERM_SECONDS, lists: true, cards: true };
  }

  /**
   * Resolves to null if no question came within the wait.
   * @param {number} waitSeconds @param {boolean} takesSkipped @returns {Promise<Question | null>}
   */
  lease(waitSeconds, takesSkipped) {
    const body = { ...this.#holder, wait_seconds: waitSeconds, takes_skipped: takesSkipped };
    return this.#insist(() => this.#api.post(path`v1/oracles/${this.oracle}/lease`, body));
  }

  /** @returns {Promise<import("./types.js").OracleProgress>} */
  progress() {
    return this.#insist(() => this.#api.get(path`v1/oracles/${this.oracle}/progress`));
  }

  /** Whether this link may see its job's result now. */
  hasResult() {
    return this.#insist(() => this.#api.get("v1/result?limit=1&images=false")).then(() => true, () => false);
  }

  /** @param {string} id */
  skip(id) {
    return this.#insist(() => this.#api.post(path`v1/questions/${id}/skip`, this.#holder));
  }

  /** @param {string} id @returns {Promise<Question>} */
  undo(id) {
    return this.#insist(() => this.#api.post(path`v1/questions/${id}/undo`, this.#holder));
  }

  /** Also resolves if the question has gone back to the pool, since it can still be answered. @param {string} id @param {number} idleSeconds */
  async extend(id, idleSeconds) {
    try {
      await this.#once(() => this.#api.post(path`v1/questions/${id}/extend`, { ...this.#holder, idle_seconds: idleSeconds }));
    } catch (error) {
      if (!(error instanceof ApiError && error.status === 409 && error.message.includes("does not hold"))) throw error;
    }
  }

  /** Works while the page is closing. If it fails, the lease lapses. @param {string} id */
  giveBack(id, judge = this.judge) {
    this.#api.post(path`v1/questions/${id}/give-back`, { ...this.#holder, judge }, { keepalive: true }).catch(() => {});
  }

  /**
   * Keeps an answer in the browser until the server has it, so that closing the page cannot lose it.
   * @param {string} id @param {import("./types.js").Verdict} verdict
   */
  answer(id, verdict) {
    const answer = { id, ...verdict, judge: this.judge };
    this.#unsent = [...this.#unsent, answer];
    return this.#deliver(answer);
  }

  /** Sends the answers that an earlier page could not. One for another link's job is kept for that link. */
  catchUp() {
    return Promise.all(this.#unsent.map((answer) => this.#deliver(answer).catch((error) => statusOf(error) === 403 || Promise.reject(error))));
  }

  get hasUnsent() {
    return this.#unsent.length > 0;
  }

  /**
   * Resolves once the server of ranq rank is about to go, or to null if the server is not of that kind.
   * @returns {Promise<import("./types.js").Ending | null>}
   */
  ending() {
    return this.#insist(() => this.#api.get("judge/ending", { timeout: 0 }), { quietly: true });
  }

  /** Stops trying again. */
  close() {
    this.#closed = true;
  }

  /** @returns {Answer[]} */
  get #unsent() {
    return browserShelf.get(`unsent.${this.oracle}`) ?? [];
  }

  set #unsent(answers) {
    browserShelf.set(`unsent.${this.oracle}`, answers.length > 0 ? answers : null);
  }

  /** @param {Answer} answer */
  async #deliver(answer) {
    let receipt = { logged: false };
    try {
      receipt = await this.#insist(() => this.#api.post("v1/answers", { ...answer, browser: this.#browser }, { keepalive: true }));
    } catch (error) {
      if (!gone(error) && statusOf(error) !== 400) throw error; // It is kept for a fresh link.
    }
    this.#unsent = this.#unsent.filter(({ id }) => id !== answer.id);
    return receipt;
  }

  /** @template T @param {() => Promise<T>} request */
  async #once(request) {
    try {
      const reply = await request();
      this.onOffline(false);
      return reply;
    } catch (error) {
      this.onOffline(passing(error));
      throw error;
    }
  }

  /** @template T @param {() => Promise<T>} request */
  async #insist(request, { quietly = false } = {}) {
    for (let pause = FIRST_RETRY; !this.#closed; pause = Math.min(2 * pause, LAST_RETRY)) {
      try {
        return await (quietly ? request() : this.#once(request));
      } catch (error) {
        if (!passing(error)) throw error;
      }
      await sleep(pause);
    }
    throw new ApiError(0, "judging has ended");
  }
}
