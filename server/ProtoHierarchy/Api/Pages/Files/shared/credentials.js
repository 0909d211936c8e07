import { ask } from "./dialog.js";
import { h } from "./dom.js";

/** Both pages of one application share it. Another application on the same host has its own. */
const place = `credentials ${new URL("../../..", import.meta.url).pathname}`;

/** @type {Promise<boolean> | undefined} */
let asking;

/**
 * The headers that say who is calling. They are kept until the tab closes.
 * @returns {Record<string, string>}
 */
export const credentials = () => JSON.parse(sessionStorage.getItem(place) ?? "{}");

/** The same for as long as those headers are. */
export const caller = () => JSON.stringify(credentials());

const changes = new EventTarget();

/** @param {() => void} listener Runs when the user has given a key, though it be the same. */
export const onNewCaller = (listener) => changes.addEventListener("change", listener);

/**
 * Asks for a key, once for all the calls that are waiting. False if the user declines.
 * @param {string} [reason] What the server said.
 * @param {string} [signIn] The application's own page for signing in.
 */
export function askForKey(reason, signIn) {
  asking ??= show(reason, signIn).then((isGiven) => {
    asking = undefined;
    return isGiven && changes.dispatchEvent(new Event("change"));
  });
  return asking;
}

/** @param {string} [reason] @param {string} [signIn] */
function show(reason, signIn) {
  const { Authorization: bearer = "", ...others } = credentials();
  const isBearer = bearer.startsWith("Bearer ") || !bearer;
  const key = h("input", { type: "password", autocomplete: "off", autofocus: true, name: "key" });
  const lines = h("textarea", { rows: 2, spellcheck: "false", name: "headers", placeholder: "X-Tenant: north" });
  const problem = h("p", { class: "problem", role: "alert" });
  key.value = isBearer ? bearer.slice("Bearer ".length) : "";
  lines.value = Object.entries(isBearer ? others : credentials())
    .map((header) => header.join(": "))
    .join("\n");

  const save = () => {
    try {
      sessionStorage.setItem(place, JSON.stringify(toHeaders(key.value.trim(), lines.value)));
      return true;
    } catch {
      problem.textContent =
        "A key or a header holds only Latin letters, digits and signs. Write a header as Name: value.";
      return false;
    }
  };
  return ask(
    "API key",
    h("button", { class: "primary" }, "Use key"),
    save,
    h("p", {}, reason ?? "It is sent with each call, and kept until this tab closes. Leave it empty to forget it."),
    signIn && h("p", {}, h("a", { href: signIn }, "Sign in to the application"), ", or give a key."),
    h("label", {}, "Key or token", key),
    h(
      "details",
      { open: lines.value !== "" },
      h("summary", {}, "Other headers"),
      h("label", {}, "One on each line", lines),
    ),
    problem,
  );
}

/** Throws on what no request could carry. @param {string} key @param {string} lines */
function toHeaders(key, lines) {
  const pairs = lines
    .split("\n")
    .filter((line) => line.trim())
    .map((line) => /^\s*([\w-]+):\s*(.*?)\s*$/.exec(line)?.slice(1) ?? []);
  const headers = Object.fromEntries(
    key ? [...pairs, ["Authorization", `Bearer ${key.replace(/^Bearer /i, "")}`]] : pairs,
  );
  new Headers(/** @type {[string, string][]} */ (pairs));
  new Headers(headers);
  return headers;
}
