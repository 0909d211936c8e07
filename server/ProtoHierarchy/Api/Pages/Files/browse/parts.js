/** @import { Child } from "../shared/dom.js" */
/** @import { Call, Resource } from "./model.js" */
import { askForKey } from "../shared/credentials.js";
import { button, h, newId } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { commandLines } from "./commands.js";
import { href } from "./places.js";
import { can } from "./schema.js";

/** The top of a view. @param {Child} trail @param {Child} title @param {Child[]} actions */
export const heading = (trail, title, ...actions) =>
  h(
    "div",
    { class: "heading" },
    h("div", {}, trail, h("h1", { tabindex: -1 }, title)),
    h("div", { class: "actions" }, actions),
  );

/** The way back to a resource's list. @param {Resource} resource @param {Child} [next] */
export function trail(resource, next) {
  const list = can(resource, "List") ? h("a", { href: href(resource, "list") }, resource.title) : resource.title;
  return h("nav", { class: "trail", "aria-label": "Breadcrumb" }, list, next && [" / ", next]);
}

/** @param {string} label @param {string} address @param {string} [kind] */
export const linkButton = (label, address, kind = "") => h("a", { class: `button ${kind}`, href: address }, label);

/** @param {Child} title @param {Child} aside @param {Child[]} content */
export function card(title, aside, ...content) {
  return h("section", { class: "card" }, h("div", { class: "cap" }, h("h2", { id: newId() }, title), aside), content);
}

/** @param {Call} call */
export function commandsCard(call) {
  const lines = commandLines();
  lines.show(call);
  return card("From a terminal", null, lines.element);
}

/** @param {"bad" | "warn"} tone @param {Child[]} content */
export const notice = (tone, ...content) => h("div", { class: `notice ${tone}`, role: "alert", tabindex: -1 }, content);

/** What was typed under another key may be another tenant's, so it is not shown unasked. @param {() => void} adopt */
export const earlierTyping = (adopt) =>
  notice(
    "warn",
    h("p", {}, "You typed in this form with another key or other headers, and did not save."),
    button("Bring it back", adopt),
  );

/** What went wrong, with a way to change the key if that may help. @param {unknown} error @param {() => void} [retry] */
export function failure(error, retry) {
  const isAccess = error instanceof Refusal && (error.status === 401 || error.status === 403);
  const action = isAccess
    ? button("Enter a key", () => askForKey())
    : retry && error instanceof Refusal && (error.status === 0 || error.status >= 429) && button("Try again", retry);
  return notice("bad", h("p", {}, error instanceof Error ? error.message : String(error)), action);
}
