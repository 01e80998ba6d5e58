// Calls to ranq's HTTP API. Paths are relative, so the pages work behind a proxy's prefix.

/** A request that failed. Its status is 0 if no reply came. */
export class ApiError extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }

  /** Whether the same request may succeed later. */
  get passing() {
    return this.status === 0 || this.status === 408 || this.status === 429 || this.status >= 500;
  }
}

/** Words whatever was thrown. @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {number} milliseconds @returns {Promise<void>} */
export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * Joins a path's template, with each value made one safe segment.
 * @param {TemplateStringsArray} parts @param {string[]} values
 */
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

export class Api {
  #token;

  /** @param {string | null} token */
  constructor(token) {
    this.#token = token;
  }

  /**
   * Resolves to the reply's JSON, or to null for a 204. A timeout of 0 is none.
   * @template T @param {string} route @returns {Promise<T>}
   */
  get(route, { timeout = 120_000 } = {}) {
    return this.#send(route, { timeout }, (reply) => reply.json());
  }

  /**
   * Like get. With keepalive the request outlives the page.
   * @template T @param {string} route @param {object} body @returns {Promise<T>}
   */
  post(route, body = {}, { keepalive = false, timeout = 20_000 } = {}) {
    return this.#send(route, { method: "POST", body: JSON.stringify(body), keepalive, timeout }, (reply) => reply.json());
  }

  /**
   * Like post, for a form with files, which may take any time to send.
   * @template T @param {string} route @param {FormData} body @returns {Promise<T>}
   */
  upload(route, body) {
    return this.#send(route, { method: "POST", body }, (reply) => reply.json());
  }

  /** @param {string} route @returns {Promise<null>} */
  delete(route) {
    return this.#send(route, { method: "DELETE", timeout: 20_000 }, (reply) => reply.json());
  }

  /** @param {string} route @returns {Promise<Blob>} */
  blob(route) {
    return this.#send(route, {}, (reply) => reply.blob());
  }

  /**
   * @template T @param {string} route @param {RequestInit & {timeout?: number}} request
   * @param {(reply: Response) => Promise<T>} read @returns {Promise<T>}
   */
  async #send(route, { timeout, ...options }, read) {
    /** @type {Record<string, string>} */
    const headers = {};
    if (this.#token) headers.Authorization = `Bearer ${this.#token}`;
    if (typeof options.body === "string") headers["Content-Type"] = "application/json";
    let reply;
    try {
      reply = await fetch(route, { ...options, headers, cache: "no-store", signal: timeout ? AbortSignal.timeout(timeout) : null });
      if (reply.ok) return reply.status === 204 ? /** @type {T} */ (null) : await read(reply);
    } catch {
      throw new ApiError(0, "the server cannot be reached");
    }
    const problem = await reply.json().catch(() => null);
    throw new ApiError(reply.status, problem?.detail ?? `the server replied ${reply.status}`);
  }
}
