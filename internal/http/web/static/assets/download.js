// Saves one of a job's CSV files. A plain link could not carry the token.

import { messageOf, path } from "./api.js";
import { ask } from "./dialog.js";
import { element } from "./dom.js";

/** @param {import("./api.js").Api} api @param {string} id @param {"ranking" | "answers"} what */
export async function download(api, id, what) {
  try {
    const href = URL.createObjectURL(await api.blob(path`v1/jobs/${id}/${what}.csv`));
    element("a", { href, download: `${id}-${what}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    ask({ title: "The download failed", text: `${messageOf(error)}.`, verb: "Try again", submit: () => void download(api, id, what) });
  }
}
