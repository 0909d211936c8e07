/** @import { Call } from "./model.js" */
import { h } from "../shared/dom.js";
import { run } from "./calls.js";

/** A token leads only forward, so the way back is remembered. @type {Map<string, { address: string, before: number }>} */
const previous = new Map();

/**
 * The count of the rows, and the links to other pages.
 * @param {Call} call The list's.
 * @param {number} shown
 * @param {string | undefined} next
 * @param {(token?: string) => string} hrefOf
 */
export function pager(call, shown, next, hrefOf) {
  const token = call.parameters.pageToken;
  const here = hrefOf(token === undefined ? undefined : String(token));
  const back = previous.get(here);
  const before = token ? back?.before : 0;
  if (next && before !== undefined) {
    previous.set(hrefOf(next), { address: here, before: before + shown });
  }

  const number = (/** @type {unknown} */ value) => Number(value).toLocaleString("en");
  const isWhole = !token && !next;
  const range =
    isWhole || before === undefined
      ? `${number(shown)} ${shown === 1 ? "row" : "rows"}`
      : `${number(before + 1)}–${number(before + shown)}`;
  const count = h("span", { class: "count" }, range);
  if (!isWhole && call.route.takes.includes("showTotalSize")) {
    // A count can take long on a large table, so the rows do not wait for it.
    const parameters = {
      ...call.parameters,
      showTotalSize: true,
      ...(call.route.takes.includes("pageSize") && { pageSize: 1 }),
    };
    run({ ...call, parameters }, true).then(
      (page) => count.append(` of ${number(page.totalSize ?? 0)}`),
      () => undefined,
    );
  }

  const link = (/** @type {string} */ label, /** @type {string} */ address) =>
    h("a", { class: "button", id: `page-${label}`, href: address }, label);
  const links = [
    token && link("First", hrefOf()),
    back && link("Previous", back.address),
    next && link("Next", hrefOf(next)),
  ];
  return [count, !isWhole && h("nav", { class: "actions", "aria-label": "Pages" }, links)];
}
