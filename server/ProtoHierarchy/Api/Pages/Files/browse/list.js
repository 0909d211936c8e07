/** @import { Resource, View } from "./model.js" */
import { h } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { plan } from "./calls.js";
import { possibleColumns, usualColumns } from "./columns.js";
import { lookupView } from "./lookup.js";
import { pager, readPage } from "./paging.js";
import { commandsCard, failure, heading, linkButton } from "./parts.js";
import { go, href } from "./places.js";
import { can } from "./schema.js";
import { hrefOfNew, scopesOf, testsOf } from "./scopes.js";
import { columnKey, readOrder } from "./sorting.js";
import { table } from "./table.js";
import { chooser, toolbar } from "./toolbar.js";
import { reference } from "./values.js";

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
  const {
    class: className,
    columns: named,
    showDeleted,
    pageToken,
    before,
    filter: typed = "",
    ...parameters
  } = values;
  const [type, scopes] = [resource.classes.find(({ name }) => name === className), scopesOf(resource, values)];
  const chosen =
    named === undefined
      ? undefined
      : possibleColumns(resource).filter((field) => named.split(",").includes(field.name));

  // The page's own tests go first, so that they cannot change what is wrong with the rest.
  const tests = [
    className && `${resource.discriminator}:${className}`,
    showDeleted === "only" && `${resource.deleteTime}:*`,
    ...testsOf(resource, scopes),
  ];
  const filter = [...tests, typed].filter(Boolean).join(" AND ");
  const call = plan(resource, "List", {
    ...parameters,
    filter: filter || undefined,
    showDeleted: showDeleted ? true : undefined,
    ...viewOf(
      resource,
      chosen?.some((field) => field.isFullOnly),
    ),
  });
  const page = await readPage(call, { pageToken, before: Number(before) || undefined }).catch(
    (/** @type {Error} */ error) => error,
  );
  const { key } = readOrder(values.orderBy ?? "");
  const sorted = possibleColumns(resource).filter(
    (field) => key.split(".")[0] === field.name || key === columnKey(field, type),
  );
  const columns = chosen ?? usualColumns(resource, page instanceof Error ? [] : page.rows, sorted);

  /** Other columns show the same page, and any other change the first. @param {Record<string, string | undefined>} changes */
  function hrefWith(changes) {
    const stays = "columns" in changes && changes.filter === typed;
    return href(resource, "list", { ...values, ...(!stays && { pageToken: "", before: "" }), ...changes });
  }
  const change = (/** @type {Record<string, string | undefined>} */ changes) => go(hrefWith(changes));
  const tools = toolbar(resource, values, columns, change);
  const create = hrefOfNew(resource, scopes, className);
  const confined = scopes.map(({ owner, link, key }) =>
    h(
      "p",
      { class: "scope" },
      ["Only those of ", reference(owner, link.by, key), ". "],
      h("a", { href: hrefWith({ [link.parameter]: "" }) }, "Show all"),
    ),
  );

  function results() {
    if (page instanceof Error) {
      const wrong = page instanceof Refusal && page.violations.find(({ field }) => field === "filter");
      if (wrong && typed) {
        tools.filter.pointAt(wrong.description, filter.length - typed.length, (filter) => hrefWith({ filter }));
        return null;
      }
      const isOfView = page instanceof Refusal && page.status < 500 && Object.keys(values).length > 0;
      const isExpired = page instanceof Refusal && page.violations.some(({ field }) => field === "pageToken");
      return [
        failure(isExpired ? "This page of the list can no longer be opened." : page, () => go(location.hash)),
        isExpired && h("p", {}, h("a", { href: hrefWith({}) }, "Its first page")),
        isOfView && h("p", {}, h("a", { href: href(resource, "list") }, `All ${resource.title.toLowerCase()}`)),
      ];
    }
    if (page.rows.length === 0 && !pageToken) {
      const isNarrowed = filter || values.query || scopes.length > 0;
      return h(
        "p",
        { class: "card nothing" },
        isNarrowed ? `No ${resource.noun} matches.` : `There are no ${resource.title.toLowerCase()} yet.`,
      );
    }
    const sorting = {
      by: values.orderBy ?? "",
      type,
      href: (/** @type {string} */ orderBy) => hrefWith({ orderBy, filter: tools.filter.input.value.trim() }),
    };
    return h(
      "div",
      { class: "card" },
      table(resource.title, resource, page.rows, columns, can(resource, "List", "orderBy") ? sorting : undefined),
      h(
        "div",
        { class: "foot" },
        pager(page, ({ pageToken, before }) => hrefWith({ pageToken, before: before ? String(before) : "" })),
        can(resource, "List", "pageSize") && chooser("pageSize", "Page size", sizes, values.pageSize, change),
      ),
    );
  }
  return {
    title: resource.title,
    content: [
      heading(null, resource.title, create && linkButton(`New ${resource.noun}`, create, "primary")),
      confined,
      tools.element,
      results(),
      commandsCard(page instanceof Error ? call : page.call),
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
