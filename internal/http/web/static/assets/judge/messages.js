// What the page says when it has no question to show.

/** @type {Record<string, {mark: string, title: string, text: string, action?: string}>} */
export const messages = {
  loading: { mark: "busy", title: "Finding a question", text: "" },
  waiting: { mark: "busy", title: "Waiting for the next question", text: "The open ones are with other judges. The next will appear here." },
  skipped: {
    mark: "busy",
    title: "Nothing else for now",
    text: "What you skipped is left for someone else. A new question will appear here.",
    action: "Take a skipped one back",
  },
  paused: { mark: "pause", title: "The job is paused", text: "Your answers are saved. Judging carries on here once its owner resumes it." },
  finished: { mark: "check", title: "All done", text: "Thank you. Nothing is left to judge; if more comes, it will appear here." },
  closing: { mark: "check", title: "All done", text: "Thank you. The result comes in a few seconds." },
  empty: { mark: "pause", title: "Nothing to judge right now", text: "When there is, it will appear here." },
  away: { mark: "pause", title: "Still there?", text: "The others have carried on, so that no one waits for you.", action: "Carry on" },
  done: { mark: "check", title: "All done", text: "Thank you. The ranking is finished, and you can close this page." },
  stopped: { mark: "pause", title: "Judging has stopped", text: "The answers so far are saved. When the ranking is started again, reload this page." },
  expired: { mark: "alert", title: "This link has expired", text: "Your answers are saved. To carry on, ask for a new link." },
  invalid: { mark: "alert", title: "This link does not work", text: "It may have been cut short, or withdrawn. Open the whole link, or ask for a new one." },
  deleted: { mark: "alert", title: "This job no longer exists", text: "It has been deleted, or has expired. You can close this page." },
  broken: { mark: "alert", title: "Something went wrong", text: "Your earlier answers are saved. Reload the page to carry on." },
};
