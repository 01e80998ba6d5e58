// Values that outlive a reload. Where the browser refuses storage, they last as long as the page.

class Shelf {
  #area;
  /** @type {Map<string, unknown>} */
  #fallback = new Map();

  /** @param {"localStorage" | "sessionStorage"} area */
  constructor(area) {
    this.#area = area;
  }

  /** @template T @param {string} key @returns {T | null} */
  get(key) {
    try {
      return /** @type {T} */ (this.#fallback.get(key)) ?? JSON.parse(window[this.#area].getItem(`ranq.1.${key}`) ?? "null");
    } catch {
      return null;
    }
  }

  /** Stores a value, or with null removes it. @param {string} key @param {unknown} value */
  set(key, value) {
    try {
      if (value === null) window[this.#area].removeItem(`ranq.1.${key}`);
      else window[this.#area].setItem(`ranq.1.${key}`, JSON.stringify(value));
      this.#fallback.delete(key);
    } catch {
      this.#fallback.set(key, value);
    }
  }
}

export const browserShelf = new Shelf("localStorage");
export const tabShelf = new Shelf("sessionStorage");
