/** @import { Call, Row } from "./model.js" */
/** @typedef {{ pageToken?: string, before?: number }} Start Where a page starts, and after how many rows. */
import { h } from "../shared/dom.js";
import { rowsIn, run } from "./calls.js";
import { rowOf } from "./json.js";
import { pageNumbers } from "./numbers.js";

/** The server's usual and largest pages. */
const [usualSize, largestSize] = [50, 1000];

/** A token leads only forward, so the start of the page before each is remembered. @type {Map<string, Start>} */
const previous = new Map();

/** The same list with other values, as far as its request has them. @param {Call} call @param {Row} values @returns {Call} */
const varied = (call, values) => ({
  ...call,
  parameters: rowOf(
    Object.entries({ ...call.parameters, ...values }).filter(
      ([name]) => !(name in values) || call.route.takes.includes(name),
    ),
  ),
});

/** @param {Row} page */
const tokenOf = (page) => (typeof page.nextPageToken === "string" ? page.nextPageToken : undefined);

/**
 * Reads a page. One that is known only by its place is skipped to, or where the request has no skip, found from the first.
 * @param {Call} list
 * @param {Start} start
 * @param {boolean} [isQuiet]
 */
export async function readPage(list, { pageToken, before }, isQuiet) {
  const wanted = pageToken ? 0 : (before ?? 0);
  const skip = (list.route.takes.includes("skip") && wanted) || undefined;
  for (before = pageToken ? before : (skip ?? 0); before !== undefined && before < wanted; ) {
    const passed = await run(varied(list, { pageToken, pageSize: Math.min(wanted - before, largestSize) }), isQuiet);
    if (!tokenOf(passed)) {
      break;
    }
    [pageToken, before] = [tokenOf(passed), before + rowsIn(list, passed).length];
  }
  const call = varied(list, { pageToken, skip });
  const page = await run(call, isQuiet);
  const isWhole = !pageToken && !before && !tokenOf(page);

  // A count can take long on a large table, so the rows do not wait for it.
  const total =
    !isWhole && call.route.takes.includes("showTotalSize")
      ? run(varied(call, { showTotalSize: true, pageSize: 1, skip: undefined }), true).then(
          ({ totalSize = 0 }) => Number(totalSize),
          () => undefined,
        )
      : undefined;
  return { call, rows: rowsIn(call, page), next: tokenOf(page), start: { pageToken, before }, total };
}

/**
 * The count of the rows, and the links to other pages.
 * @param {Awaited<ReturnType<typeof readPage>>} page
 * @param {(start: Start) => string} hrefOf
 */
export function pager({ call, rows: { length: shown }, next, start, total }, hrefOf) {
  const { pageToken, before } = start;
  const size = Math.min(Number(call.parameters.pageSize) || usualSize, largestSize);
  const isFirst = !pageToken && !before;
  const back = (pageToken && previous.get(pageToken)) || (before ? { before: Math.max(before - size, 0) } : undefined);
  if (next) {
    previous.set(next, start);
  }

  const number = (/** @type {unknown} */ value) => Number(value).toLocaleString("en");
  const isWhole = isFirst && !next;
  const range =
    isWhole || before === undefined || shown === 0
      ? `${number(shown)} ${shown === 1 ? "row" : "rows"}`
      : `${number(before + 1)}–${number(before + shown)}`;
  const count = h("span", { class: "count" }, range);
  const numbers =
    !isWhole && before !== undefined && call.route.takes.includes("skip")
      ? pageNumbers(Math.floor(before / size) + 1, next !== undefined, (page) => hrefOf({ before: (page - 1) * size }))
      : undefined;
  total?.then((all) => {
    if (all !== undefined) {
      count.append(` of ${number(all)}`);
      numbers?.endAt(Math.max(Math.ceil(all / size), 1));
    }
  });

  const link = (/** @type {string} */ label, /** @type {Start} */ to) =>
    h("a", { class: "button", id: `page-${label}`, href: hrefOf(to) }, label);
  const links = [
    numbers?.elements ?? (!isFirst && link("First", {})),
    back && link("Previous", back),
    next && link("Next", { pageToken: next, before: before === undefined ? undefined : before + shown }),
  ];
  return [count, !isWhole && h("nav", { class: "actions", "aria-label": "Pages" }, links)];
}
