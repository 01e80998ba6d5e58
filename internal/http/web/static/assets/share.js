// A job's links, for judging it and for reading its result, each with a QR code.

import { ApiError, path } from "./api.js";
import { ask, field, input } from "./dialog.js";
import { element } from "./dom.js";
import { button, moment } from "./parts.js";
import { tabShelf } from "./storage.js";

/** @typedef {import("./api.js").Api} Api */
/** @typedef {Pick<import("./types.js").Job, "id" | "created">} Job */
/** @typedef {"judge" | "read"} Role */
/** @typedef {{id: string, url: string, qr: string, expires: string}} Link */

const DAY = 24 * 3600;
const LIVES = { "1 hour": 3600, "1 day": DAY, "1 week": 7 * DAY, "30 days": 30 * DAY, "1 year": 365 * DAY };
const USUAL_LIFE = { judge: 7 * DAY, read: 30 * DAY };
const WORDS = {
  judge: { title: "Invite judges", text: "Anyone with this link can judge this job, and no other." },
  read: { title: "Share the result", text: "Anyone with this link can see the ranking and how each judge did, but no hidden column." },
};

/** The server keeps no token, so the tab does, to show the same link again. @returns {Record<string, Link | null>} */
const keptLinks = () => tabShelf.get("links") ?? {};

/** @param {Job} job @param {Role} role */
const keyOf = (job, role) => `${job.id} ${job.created} ${role}`;

/** @param {Job} job @param {Role} role @param {Link | null} link */
const keep = (job, role, link) => tabShelf.set("links", { ...keptLinks(), [keyOf(job, role)]: link });

/** Makes a link, and keeps it for share. @param {Api} api @param {Job} job @param {Role} role */
export async function makeLink(api, job, role, { life = USUAL_LIFE[role], showResult = false } = {}) {
  const request = { role, term_seconds: life, show_result: showResult, base_url: new URL(".", location.href).href };
  /** @type {Link} */
  const link = await api.post(path`v1/jobs/${job.id}/links`, request);
  keep(job, role, link);
  return link;
}

/** Shows the job's link, or first asks how to make it. @param {Api} api @param {Job} job @param {Role} role */
export function share(api, job, role) {
  const kept = keptLinks()[keyOf(job, role)];
  if (kept && Date.parse(kept.expires) > Date.now()) {
    showLink(api, job, role, kept);
    return;
  }
  const life = /** @type {HTMLSelectElement} */ (element("select", { id: "life" },
    Object.entries(LIVES).map(([text, value]) => element("option", { value, selected: value === USUAL_LIFE[role] }, text))));
  const showResult = input({ type: "checkbox", checked: role === "judge" });
  const dialog = ask({
    ...WORDS[role], verb: "Make the link",
    fields: [...field("The link lasts", life), role === "judge" && element("label.check", {}, showResult, "Show judges the result at the end")],
    async submit() {
      const link = await makeLink(api, job, role, { life: Number(life.value), showResult: showResult.checked });
      dialog.close(); // First, so that the next dialog gives the focus back to the page.
      showLink(api, job, role, link);
    },
  });
}

/** @param {Api} api @param {Job} job @param {Role} role @param {Link} link */
function showLink(api, job, role, link) {
  const address = input({ id: "link", readonly: true, value: link.url, "aria-label": "The link" });
  const remark = element("p.term", {}, element("span", {}, "It works until ", moment(link.expires), "."), button("Revoke", "revoke", revoke, ".quiet"));
  const local = /^(localhost|127\.[\d.]+|\[::1\])$/.test(location.hostname);
  const dialog = ask({
    ...WORDS[role], verb: "Copy",
    fields: [
      element("img.qr", { src: link.qr, alt: "The link as a QR code" }), address, remark,
      local && element("p.small", {}, "This address works on this computer only. For others, start ranq with RANQ_LISTEN=:8080 and RANQ_TOKEN, and open this page by the computer's name."),
    ],
    async submit(confirm) {
      // Without HTTPS there is no clipboard, and the selection has to do.
      const copied = await navigator.clipboard?.writeText(link.url).then(() => true, () => false);
      confirm.textContent = copied ? "Copied" : "Copy it by hand";
      address.focus();
      address.select();
      return true;
    },
  });

  function revoke() {
    dialog.close();
    ask({
      title: "Revoke this link?", text: "It stops working at once, for everyone. You can then make another.", verb: "Revoke", danger: true,
      async submit() {
        await api.delete(path`v1/keys/${link.id}`).catch((/** @type {unknown} */ error) => {
          if (!(error instanceof ApiError && error.status === 404)) throw error; // It may be revoked already.
        });
        keep(job, role, null);
      },
    });
  }
}
