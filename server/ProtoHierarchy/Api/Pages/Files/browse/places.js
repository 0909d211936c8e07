/** @import { Resource } from "./model.js" */
/** @typedef {"list" | "row" | "new" | "edit" | "reclassify" | "batch" | "summary"} Action */
import { can } from "./schema.js";

/**
 * The address of a view. All of it is after the #, so no filter gets into a server's log with the page.
 * @param {Resource} resource
 * @param {Action} action
 * @param {Record<string, string | undefined>} [values]
 */
export function href(resource, action, values = {}) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) {
    if (value || (value === "" && name === "id")) {
      query.set(name, value);
    }
  }
  return `#/${resource.key}${action === "list" ? "" : `/${action}`}${query.size ? `?${query}` : ""}`;
}

export function currentPlace() {
  const [, key, action = "list", query] = /^#\/([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s.exec(location.hash) ?? [];
  return { key, action, values: Object.fromEntries(new URLSearchParams(query)) };
}

/** Goes to a view, or loads it anew if it is the one that is shown. @param {string} address @param {string} [news] */
export function go(address, news) {
  if (news) {
    announce(news);
  }
  if (new URL(address, location.href).href === location.href) {
    dispatchEvent(new HashChangeEvent("hashchange"));
  } else {
    location.hash = address;
  }
}

/** For the end of a call that starts now: it leads on, unless the user has gone elsewhere, whose view is then loaded anew. */
export function leaving() {
  const start = location.hash;
  return (/** @type {string} */ address, /** @type {string} */ news) =>
    go(location.hash === start ? address : location.hash, news);
}

let fading = 0;

/** @param {string} news */
export function announce(news) {
  const toast = /** @type {HTMLElement} */ (document.querySelector(".toast"));
  toast.textContent = news;
  clearTimeout(fading);
  fading = setTimeout(() => toast.replaceChildren(), 5000);
}

/** A value as a filter must have it. @param {unknown} value */
export const quote = (value) =>
  `"${String(value).replace(/["\\*\n\r\t]/g, (sign) => `\\${{ "\n": "n", "\r": "r", "\t": "t" }[sign] ?? sign}`)}"`;

/** Where the row is that a foreign key refers to. @param {Resource} target @param {string} by @param {string} value */
export function hrefByKey(target, by, value) {
  if (by === "id" && can(target, "Get")) {
    return href(target, "row", { id: value });
  }
  return can(target, "List", "filter") ? href(target, "list", { filter: `${by} = ${quote(value)}` }) : undefined;
}
