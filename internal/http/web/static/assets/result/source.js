// Loads a job's result again and again, but each photo only once.

/** @typedef {import("../types.js").Result} Result */

/** How many places are loaded at first. Each showMore doubles them. */
const FIRST_PLACES = 100;
/** What the server sends in place of a photo that it was told to leave out. */
const LEFT_OUT = "data:";

export class ResultSource {
  #id;
  #limit = FIRST_PLACES;
  /** @type {Map<string, string | undefined>} */
  #images = new Map();

  /** @param {string} id The job's, or empty for that of the token's link. */
  constructor(id) {
    this.#id = id;
  }

  showMore() {
    this.#limit *= 2;
  }

  /** @param {import("../api.js").Api} api */
  async load(api) {
    let result = await this.#get(api, this.#images.size === 0);
    if (result.places.some(({ id, card }) => card.image === LEFT_OUT && !this.#images.has(id))) result = await this.#get(api, true);
    for (const { id, card } of result.places) {
      if (card.image === LEFT_OUT) card.image = this.#images.get(id);
      else this.#images.set(id, card.image);
    }
    return result;
  }

  /** @param {import("../api.js").Api} api @param {boolean} images @returns {Promise<Result>} */
  #get(api, images) {
    return api.get(`v1/result?${new URLSearchParams({ job: this.#id, limit: String(this.#limit), images: String(images) })}`);
  }
}
