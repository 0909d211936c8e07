/** @import { Resource, View } from "./model.js" */
import { h } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { plan } from "./calls.js";
import { possibleColumns, usualColumns } from "./columns.js";
import { same } from "./json.js";
import { lookupView } from "./lookup.js";
import { matching } from "./matching.js";
import { pager, readPage } from "./paging.js";
import { commandsCard, failure, heading, linkButton } from "./parts.js";
import { go, href } from "./places.js";
import { isInUse, redraw } from "./redrawing.js";
import { can } from "./schema.js";
import { hrefOfNew, scopeNotes } from "./scopes.js";
import { searchProblem } from "./search.js";
import { columnKey, readOrder } from "./sorting.js";
import { table } from "./table.js";
import { ticks } from "./ticks.js";
import { chooser, tabs, toolbar } from "./toolbar.js";

const sizes = [
  ["10", "10 a page"],
  ["", "50 a page"],
  ["200", "200 a page"],
];

/** @param {Resource} resource @param {Record<string, string>} values @returns {Promise<View>} */
export async function listView(resource, values) {
  if (!can(resource, "List")) {
    return lookupView(resource);
  }
  const { class: className, columns: named, pageToken, before, pageSize, orderBy, search = "", filter = "" } = values;
  const [type, match] = [resource.classes.find(({ name }) => name === className), matching(resource, "List", values)];
  const chosen =
    named === undefined
      ? undefined
      : possibleColumns(resource).filter((field) => named.split(",").includes(field.name));
  const call = plan(resource, "List", {
    pageSize,
    orderBy,
    ...match.parameters,
    ...viewOf(
      resource,
      chosen?.some((field) => field.isFullOnly),
    ),
  });
  const start = { pageToken, before: Math.max(Math.trunc(Number(before)), 0) || undefined };
  const page = searchProblem(search)
    ? undefined
    : await readPage(call, start).catch((/** @type {Error} */ error) => error);
  let read = page instanceof Error ? undefined : page;
  const { key } = readOrder(values.orderBy ?? "");
  const sorted = possibleColumns(resource).filter(
    (field) => key.split(".")[0] === field.name || key === columnKey(field, type),
  );
  const columns = () => chosen ?? usualColumns(resource, read?.rows ?? [], sorted);

  /** Other columns show the same page, and any other change the first. @param {Record<string, string | undefined>} changes */
  function hrefWith(changes) {
    const stays = "columns" in changes && changes.filter === filter && changes.search === search;
    return href(resource, "list", { ...values, ...(!stays && { pageToken: "", before: "" }), ...changes });
  }
  const change = (/** @type {Record<string, string | undefined>} */ changes) => go(hrefWith(changes));
  const tools = toolbar(resource, values, change, columns());
  const create = hrefOfNew(resource, match.scopes, className);

  function results() {
    if (!page || (page instanceof Error && tools.pointAt(page, match.filter))) {
      return null;
    }
    if (page instanceof Error) {
      const isOfView = page instanceof Refusal && page.status < 500 && Object.keys(values).length > 0;
      const isExpired = page instanceof Refusal && page.violations.some(({ field }) => field === "pageToken");
      return [
        failure(isExpired ? "This page of the list can no longer be opened." : page, () => go(location.hash)),
        isExpired && h("p", {}, h("a", { href: hrefWith({}) }, "Its first page")),
        isOfView && h("p", {}, h("a", { href: href(resource, "list") }, `All ${resource.title.toLowerCase()}`)),
      ];
    }
    return rowsOf(page);
  }

  /** @param {Awaited<ReturnType<typeof readPage>>} page */
  function rowsOf(page) {
    const ticking =
      can(resource, "BatchUpdate") || can(resource, "BatchDelete") ? ticks(resource, page.rows) : undefined;
    if (page.rows.length === 0 && !pageToken && !page.start.before) {
      return h(
        "p",
        { class: "card nothing" },
        match.isNarrowed ? `No ${resource.noun} matches.` : `There are no ${resource.title.toLowerCase()} yet.`,
      );
    }
    const sorting = {
      by: values.orderBy ?? "",
      type,
      href: (/** @type {string} */ orderBy) => hrefWith({ orderBy, ...tools.typed() }),
    };
    return h(
      "div",
      { class: "card" },
      page.rows.length === 0
        ? h("p", { class: "nothing" }, "The list ends before this page.")
        : table(resource.title, resource, page.rows, columns(), {
            sorting: can(resource, "List", "orderBy") ? sorting : undefined,
            ticks: ticking,
          }),
      h(
        "div",
        { class: "foot" },
        ticking?.bar,
        pager(page, ({ pageToken, before }) => hrefWith({ pageToken, before: before ? String(before) : "" })),
        can(resource, "List", "pageSize") && chooser("pageSize", "Page size", sizes, values.pageSize, change),
      ),
    );
  }
  const [shown, sign] = [h("div", { class: "results" }, results()), h("span", { class: "live" })];

  async function refresh() {
    const [old, next] = [read, isInUse(shown) ? undefined : await readPage(call, start, true)];
    const [oldTotal, total] = [await old?.total, await next?.total];
    if (!old || !next || isInUse(shown)) {
      return false;
    }
    if (oldTotal !== total || !same(old.rows, next.rows) || old.next !== next.next) {
      read = next;
      redraw(shown, rowsOf(next));
      for (const [index, row] of shown.querySelectorAll("tbody tr").entries()) {
        row.classList.toggle("fresh", !old.rows.some((known) => same(known, next.rows[index])));
      }
    }
    return true;
  }

  // A named query may go by the clock, and a wider watch does as well.
  const watched = { ...matching(resource, "Watch", values).parameters, query: undefined, changesOnly: true };
  return {
    title: resource.title,
    live:
      read && can(resource, "Watch", "changesOnly")
        ? { watch: plan(resource, "Watch", watched), sign, refresh }
        : undefined,
    content: [
      heading(
        null,
        resource.title,
        sign,
        tabs(resource, "list", values),
        create && linkButton(`New ${resource.noun}`, create, "primary"),
      ),
      scopeNotes(match.scopes, hrefWith),
      tools.element,
      shown,
      commandsCard(read?.call ?? call),
    ],
  };
}

/** Asks for each class's own fields, and where it can, for no related rows. @param {Resource} resource @param {boolean} [isFull] */
function viewOf(resource, isFull) {
  const subclasses = resource.classes.filter((type) => type.base === resource.name).map((type) => type.name);
  const isLight =
    !isFull &&
    (subclasses.length === 0 ||
      resource.dependents.some((link) => link.nested) ||
      resource.classes[0].fields.some((field) => field.isFullOnly));
  if (isLight && subclasses.length > 0 && can(resource, "List", "selectSubclasses")) {
    return { selectSubclasses: subclasses };
  }
  return { view: isLight && subclasses.length === 0 ? undefined : "FULL" };
}
