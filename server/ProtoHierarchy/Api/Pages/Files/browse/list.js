/** @import { Dependents, Resource, Row, View } from "./model.js" */
import { h } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { plan, run } from "./calls.js";
import { possibleColumns, usualColumns } from "./columns.js";
import { at, isRow, itemsOf } from "./json.js";
import { lookupView } from "./lookup.js";
import { pager } from "./paging.js";
import { commandsCard, failure, heading, linkButton } from "./parts.js";
import { go, href } from "./places.js";
import { can, model } from "./schema.js";
import { table } from "./table.js";
import { chooser, toolbar } from "./toolbar.js";
import { reference } from "./values.js";

/** @param {Resource} resource @param {Record<string, string>} values @returns {Promise<View>} */
export async function listView(resource, values) {
  if (!can(resource, "List")) {
    return lookupView(resource);
  }
  const { class: type, columns: named, ...parameters } = values;
  const chosen =
    named === undefined
      ? undefined
      : possibleColumns(resource).filter((field) => named.split(",").includes(field.name));

  // The class goes first, so that it cannot change what is wrong with the rest.
  const ofClass = type ? `${resource.discriminator}:${type}${values.filter ? " AND " : ""}` : "";
  const filter = ofClass + (values.filter ?? "") || undefined;
  const call = plan(resource, "List", {
    ...parameters,
    filter,
    ...viewOf(
      resource,
      chosen?.some((field) => field.isFullOnly),
    ),
  });
  const page = await run(call).catch((/** @type {Error} */ error) => error);
  const rows = page instanceof Error ? [] : itemsOf(at(page, call.route.page)).filter(isRow);
  const sortedBy = (values.orderBy ?? "").split(/[\s,]+/);
  const columns = chosen ?? usualColumns(resource, rows, sortedBy);

  /** @param {Record<string, string | undefined>} changes */
  const hrefWith = (changes) =>
    href(resource, "list", { ...values, pageToken: "columns" in changes ? values.pageToken : "", ...changes });
  const change = (/** @type {Record<string, string | undefined>} */ changes) => go(hrefWith(changes));
  const tools = toolbar(resource, values, columns, change);
  const owners = ownersOf(resource, call.parameters);
  const preset = Object.fromEntries(owners.map(({ link }) => [link.field, link.field && values[link.parameter]]));
  const create =
    can(resource, "Create") &&
    linkButton(`New ${resource.noun}`, href(resource, "new", { class: type, ...preset }), "primary");
  const scope = owners.map(({ owner, link }) =>
    scopeOf(owner, link, String(values[link.parameter]), hrefWith({ [link.parameter]: "" })),
  );

  function results() {
    if (page instanceof Error) {
      const wrong = page instanceof Refusal && page.violations.find(({ field }) => field === "filter");
      if (wrong && values.filter) {
        tools.filter.pointAt(wrong.description, ofClass.length, (filter) => hrefWith({ filter }));
        return null;
      }
      const isOfView = page instanceof Refusal && page.status < 500 && Object.keys(values).length > 0;
      return [
        failure(page, () => go(location.hash)),
        isOfView && h("p", {}, h("a", { href: href(resource, "list") }, `All ${resource.title.toLowerCase()}`)),
      ];
    }
    if (rows.length === 0 && !values.pageToken) {
      const isNarrowed = filter || values.query || owners.length > 0;
      return h(
        "p",
        { class: "card nothing" },
        isNarrowed ? `No ${resource.noun} matches.` : `There are no ${resource.title.toLowerCase()} yet.`,
      );
    }
    const sorting = {
      by: values.orderBy ?? "",
      type: resource.classes.find(({ name }) => name === type),
      href: (/** @type {string} */ orderBy) => hrefWith({ orderBy, filter: tools.filter.input.value.trim() }),
    };
    const sizes = [
      ["10", "10 a page"],
      ["", "50 a page"],
      ["200", "200 a page"],
    ];
    const next = typeof page.nextPageToken === "string" ? page.nextPageToken : undefined;
    return h(
      "div",
      { class: "card" },
      table(resource.title, resource, rows, columns, can(resource, "List", "orderBy") ? sorting : undefined),
      h(
        "div",
        { class: "foot" },
        pager(call, rows.length, next, (pageToken) => hrefWith({ pageToken })),
        can(resource, "List", "pageSize") && chooser("pageSize", "Page size", sizes, values.pageSize, change),
      ),
    );
  }
  return {
    title: resource.title,
    content: [heading(null, resource.title, create), scope, tools.element, results(), commandsCard(call)],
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

/** The resources of whose rows one confines this list. @param {Resource} resource @param {Row} parameters */
const ownersOf = (resource, parameters) =>
  model.resources.flatMap((owner) =>
    owner.dependents
      .filter((link) => link.resource === resource.key && at(parameters, link.parameter) !== undefined)
      .map((link) => ({ owner, link })),
  );

/** @param {Resource} owner @param {Dependents} link @param {string} key @param {string} without */
const scopeOf = (owner, link, key, without) =>
  h(
    "p",
    { class: "scope" },
    "Only those of ",
    reference(owner, link.by, key),
    ". ",
    h("a", { href: without }, "Show all"),
  );
