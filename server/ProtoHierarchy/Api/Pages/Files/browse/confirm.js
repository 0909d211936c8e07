/** @import { Child } from "../shared/dom.js" */
/** @import { Resource, Row } from "./model.js" */
import { ask } from "../shared/dialog.js";
import { fill, h } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { at } from "./json.js";
import { failure } from "./parts.js";
import { announce, go } from "./places.js";
import { idOf } from "./schema.js";

export const stale = "Someone has changed it since you opened it. Cancel to see it as it is now.";

/** Only the row that the user saw is changed. @param {Resource} resource @param {Row} row */
export const naming = (resource, row) => ({ id: idOf(resource, row), etag: at(row, resource.etag) });

/**
 * Asks, then acts, and shows a refusal in the dialog. After one, the view may be out of date, so it is loaded anew.
 * @param {Child} title
 * @param {HTMLButtonElement} accept
 * @param {() => Promise<string>} act Gives the news.
 * @param {Child} content
 * @param {HTMLElement} lines
 */
export async function confirm(title, accept, act, content, lines) {
  const problem = h("div");
  let [news, hasFailed] = ["", false];
  const attempt = async () => {
    try {
      news = await act();
    } catch (error) {
      const isStale = error instanceof Refusal && error.reason === "ETAG_MISMATCH";
      const doubt = error instanceof Refusal && error.isUnsure ? " It may have been done. Trying again is safe." : "";
      const refusal = isStale ? stale : /** @type {Error} */ (error).message + doubt;
      fill(problem, failure(isStale || doubt ? refusal : error));
      problem.isConnected ? problem.querySelector("div")?.focus() : announce(refusal);
      hasFailed = true;
    }
    return news !== "";
  };
  const terminal = h("details", {}, h("summary", {}, "From a terminal"), lines);
  await ask(title, accept, attempt, content, problem, terminal);
  if (!news && hasFailed) {
    go(location.hash);
  }
  return news;
}
