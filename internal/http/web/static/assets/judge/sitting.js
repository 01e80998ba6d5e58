// One person's time on the page: which questions they hold, and what each action does. It touches no element.

import { sleep } from "../api.js";
import { brief } from "../dom.js";
import { tabShelf } from "../storage.js";
import { gone, passing, statusOf } from "./desk.js";

/** @typedef {import("./types.js").Question} Question */
/** @typedef {import("./types.js").Verdict} Verdict */

const MOST_UNDOS = 200;
/** The first wait for a question is short, so that the end of a job shows soon. */
const FIRST_WAIT_SECONDS = 0.6;
const LATER_WAIT_SECONDS = 2;
/** How long a person must be idle before the server gives their question to a judge who waits. */
export const IDLE_SECONDS = 15;

export class Sitting {
  /** The leased questions. The last is on the screen, and the others were set aside by an undo. @type {Question[]} */
  hand = [];
  /**
   * Why there is no question. Null just after an action.
   * @type {"loading" | "waiting" | "skipped" | "paused" | "finished" | "closing" | "empty" | null}
   */
  lull = "loading";
  /** Why judging is over for good. @type {"done" | "stopped" | "expired" | "invalid" | "deleted" | "broken" | null} */
  ended = null;
  /** Whether the person has left, or has yet to arrive. */
  away = true;
  /** The action on its way to the server. @type {"a" | "b" | "tie" | "order" | "skip" | "undo" | null} */
  busy = null;
  offline = false;
  /** @type {import("./types.js").Progress | null} */
  progress = null;
  note = "";
  /** The address of the result, while there is one to see. */
  result = "";
  /** When the question on the screen came, and when the person last answered one. */
  takenAt = 0;
  answeredAt = 0;

  #desk;
  #changed;
  /** The ids of the questions that can be undone. @type {string[]} */
  #answered;
  /** Resolves once the answers that an earlier page left unsent have been delivered. @type {Promise<unknown>} */
  #caughtUp;
  /** Whether an undo waits for the action that is on its way. */
  #undoNext = false;
  /** @type {Set<string>} */
  #skipped = new Set();
  #takesSkipped = false;
  #fetching = false;
  #sawJob = false;
  /** Whether the server outlives its jobs, which that of ranq rank does not. */
  #serverStays = false;

  /** @param {import("./desk.js").Desk} desk @param {() => void} changed */
  constructor(desk, changed) {
    this.#desk = desk;
    this.#changed = changed;
    this.#answered = tabShelf.get(`answered.${desk.token}`) ?? [];
    desk.onOffline = (offline) => {
      if (offline === this.offline) return;
      this.offline = offline;
      changed();
    };
    desk.ending().then((ending) => this.#hear(ending), () => {});
    this.#caughtUp = desk.catchUp().catch((error) => this.#fail(error));
  }

  get question() {
    return this.hand.at(-1);
  }

  get canUndo() {
    return this.#answered.length > 0;
  }

  get hasUnsent() {
    return this.#desk.hasUnsent;
  }

  /** Starts or resumes judging under a name. @param {string} judge */
  arrive(judge) {
    if (this.#desk.judge && judge !== this.#desk.judge) this.#remember([]);
    this.#desk.judge = judge;
    this.away = false;
    if (this.hand.length === 0) this.lull = "loading";
    this.#changed();
    this.#fetch();
  }

  /** Gives every question back. */
  leave() {
    for (const { id } of this.hand.splice(0)) this.#desk.giveBack(id);
    this.away = true;
    this.note = "";
    this.#changed();
  }

  /** @param {Question} question @param {Verdict} verdict */
  answer(question, verdict) {
    return this.#act("winner" in verdict ? verdict.winner : "order", async () => {
      this.#drop(question);
      // Whatever the reply: the answer may be logged after a reload, or by an attempt whose reply is lost.
      this.#remember([...this.#answered, question.id]);
      const { logged } = await this.#desk.answer(question.id, verdict);
      this.answeredAt = Date.now();
      this.note = logged ? recap(question, verdict) : "That one already had its answer.";
    });
  }

  /** @param {Question} question */
  skip(question) {
    return this.#act("skip", async () => {
      this.#drop(question);
      await this.#desk.skip(question.id);
      this.#skipped.add(question.id);
      this.note = "Skipped. It goes to someone else, or the ranking does without it.";
    });
  }

  /** During an answer or a skip, it follows that. During another undo it does nothing, so that impatience retracts no more. */
  undo() {
    this.#undoNext = this.busy !== null && this.busy !== "undo";
    const id = this.#answered.at(-1);
    if (!id) return;
    this.#act("undo", async () => {
      await this.#caughtUp;
      // The id stays until the reply, so that after a reload an undo cannot reach past it.
      const question = await this.#desk.undo(id).finally(() => this.#remember(this.#answered.filter((other) => other !== id)));
      this.note = "Undone. Here it is again.";
      this.#take(question, "push");
    });
  }

  takeBackSkipped() {
    this.#takesSkipped = true;
    this.lull = "loading";
    this.#changed();
  }

  /**
   * Extends the leases, and drops the questions that need no answer any more. An idle person gets no other in their place.
   * @param {number} idleSeconds
   */
  async renew(idleSeconds) {
    await Promise.all(this.hand.map((question) => this.#desk.extend(question.id, idleSeconds).catch((error) => {
      if (passing(error) || !this.hand.includes(question)) return;
      if (!gone(error)) return this.#fail(error);
      if (question === this.question) this.note = "The last one no longer needs your answer.";
      this.#drop(question);
      if (idleSeconds >= IDLE_SECONDS) this.leave();
      else this.#changed();
    })));
    this.#fetch();
  }

  /** @param {Sitting["busy"]} action @param {() => Promise<void>} work */
  async #act(action, work) {
    if (this.busy || this.away || this.ended) return;
    this.busy = action;
    const working = work();
    this.#changed();
    try {
      await working;
    } catch (error) {
      if (!gone(error)) this.#fail(error);
      else if (action === "undo") this.note = "That answer can no longer be undone.";
      else if (action === "skip") this.note = "Skipped.";
    }
    this.busy = null;
    if (this.#undoNext) this.undo();
    this.#changed();
    this.#fetch();
  }

  /** Asks for questions for as long as the hand is empty. Only one such loop runs. */
  async #fetch() {
    if (this.#fetching) return;
    this.#fetching = true;
    try {
      for (let wait = FIRST_WAIT_SECONDS; this.#wantsQuestion; wait = LATER_WAIT_SECONDS) {
        const judge = this.#desk.judge;
        const question = await this.#desk.lease(wait, this.#takesSkipped);
        if (question && judge !== this.#desk.judge) this.#desk.giveBack(question.id, judge);
        else if (question) this.#take(question, "unshift"); // Beneath any that an undo has brought meanwhile.
        else if (this.#wantsQuestion) await this.#explainLull();
        this.#changed();
        if (!question) await sleep(50); // A server that is draining replies at once.
      }
    } catch (error) {
      if (statusOf(error) === 404) {
        this.result = "";
        this.#end("deleted");
      } else this.#fail(error);
    }
    this.#fetching = false;
  }

  get #wantsQuestion() {
    return this.hand.length === 0 && !this.busy && !this.away && !this.ended;
  }

  /** @param {Question} question @param {"push" | "unshift"} where */
  #take(question, where) {
    if (this.away || this.ended) return this.#desk.giveBack(question.id);
    this.hand = this.hand.filter(({ id }) => id !== question.id); // A repeated undo can bring one that is held.
    this.hand[where](question);
    Object.assign(this, { lull: null, result: "", progress: question.progress, takenAt: Date.now() });
    this.#sawJob = true;
    this.#takesSkipped = false;
    if (this.#skipped.has(question.id) && question === this.question) {
      this.note = "You skipped this, but the ranking may need it. Another skip gives it up, if no one else can take it.";
    }
  }

  /** @param {Question} question */
  #drop(question) {
    this.hand = this.hand.filter((held) => held !== question);
    this.#skipped.delete(question.id);
  }

  async #explainLull() {
    const oracle = await this.#desk.progress();
    const lull = this.#lullOf(oracle);
    const stopped = this.#serverStays && oracle.running === 0;
    const hasResult = stopped && (lull === this.lull ? this.result !== "" : await this.#desk.hasResult());
    if (!this.#wantsQuestion) return;
    this.#sawJob ||= oracle.running > 0 || hasResult;
    if (oracle.running === 0) this.#skipped.clear();
    this.lull = this.#lullOf(oracle);
    this.result = hasResult ? `result#${this.#desk.token}` : "";
    this.progress = oracle.running + oracle.paused > 0 ? oracle : null;
  }

  /** @param {import("./types.js").OracleProgress} oracle @returns {Sitting["lull"]} */
  #lullOf(oracle) {
    if (oracle.running > 0) return this.#skipped.size > 0 && !this.#takesSkipped ? "skipped" : "waiting";
    if (!this.#serverStays) return "closing";
    if (oracle.paused > 0) return "paused";
    return this.#sawJob || this.canUndo ? "finished" : "empty";
  }

  /** @param {import("./types.js").Ending | null} ending */
  #hear(ending) {
    this.#serverStays = !ending;
    if (!ending) return;
    if (ending.jobs) this.result = `result?${new URLSearchParams(ending.jobs.map((job) => ["job", job]))}#${this.#desk.token}`;
    this.#end(ending.done ? "done" : "stopped");
  }

  /** @param {string[]} answered */
  #remember(answered) {
    this.#answered = answered.slice(-MOST_UNDOS);
    tabShelf.set(`answered.${this.#desk.token}`, this.#answered);
  }

  /** @param {unknown} error */
  #fail(error) {
    const message = error instanceof Error ? error.message : "";
    if (statusOf(error) === 401 || statusOf(error) === 403) this.#end(/expired/.test(message) ? "expired" : "invalid");
    else this.#end("broken", message);
  }

  /** @param {Sitting["ended"]} why */
  #end(why, note = "") {
    if (this.ended) return;
    Object.assign(this, { ended: why, note, hand: [], progress: null });
    this.#desk.close();
    this.#changed();
  }
}

/** Lets the person notice a slip in time to undo it. @param {Question} question @param {Verdict} verdict */
function recap(question, verdict) {
  const labels = question.cards.map((card) => `“${brief(card.label, 32)}”`);
  if ("places" in verdict) return `You put ${labels[verdict.places[0]]} first.`;
  const [a, b] = labels;
  return { a: `You chose ${a} over ${b}.`, b: `You chose ${b} over ${a}.`, tie: `You tied ${a} and ${b}.` }[verdict.winner];
}
