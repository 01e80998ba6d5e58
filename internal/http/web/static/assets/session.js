// Signing in. The token is kept in the tab, for all of the organiser's pages.

import { Api, ApiError } from "./api.js";
import { field, input } from "./dialog.js";
import { byId, element } from "./dom.js";
import { tabShelf } from "./storage.js";

/** @returns {string | null} */
const storedToken = () => tabShelf.get("token");

/** Returns the API as the tab is signed in to it, and offers to sign out. */
export function signedInApi() {
  const signOut = byId("sign-out");
  signOut.hidden = !storedToken();
  signOut.addEventListener("click", leave);
  return new Api(storedToken());
}

function leave() {
  tabShelf.set("token", null);
  tabShelf.set("links", null);
  location.reload();
}

/** @param {unknown} error @returns {error is ApiError} */
export const isRefusal = (error) => error instanceof ApiError && (error.status === 401 || error.status === 403);

/**
 * Shows a form in place of the page's content, and resolves once a token has been given.
 * @param {ApiError} refusal @returns {Promise<void>}
 */
export function signIn(refusal) {
  const token = input({ id: "token", type: "password", required: true, pattern: "[ -~]+", autocomplete: "off" });
  const form = element("form.panel", { id: "sign-in" },
    element("h1", {}, "Sign in"),
    element("p", {}, "The token is kept in this tab only."),
    field("This server's RANQ_TOKEN, or a key", token),
    element("p.error", { role: "alert" }, storedToken() && `Not signed in: ${refusal.message}.`),
    element("button.primary", {}, "Sign in"));
  tabShelf.set("token", null);
  byId("sign-out").hidden = byId("content").hidden = true;
  byId("content").before(form);
  token.focus();
  return new Promise((resolve) => form.addEventListener("submit", (event) => {
    event.preventDefault();
    tabShelf.set("token", token.value.trim());
    form.remove();
    byId("content").hidden = false;
    resolve();
  }));
}
