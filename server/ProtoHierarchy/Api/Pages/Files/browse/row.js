/** @import { Class, Dependents, Field, Resource, Row, View } from "./model.js" */
import { h } from "../shared/dom.js";
import { fetchRow } from "./calls.js";
import { usualColumns } from "./columns.js";
import { historyCard } from "./history.js";
import { at, isRow, itemsOf } from "./json.js";
import { card, commandsCard, heading, linkButton, notice, trail } from "./parts.js";
import { href } from "./places.js";
import { deleteButton } from "./removal.js";
import { can, classOf, findResource, labelOf, lineage } from "./schema.js";
import { hrefOfDependents, hrefOfNew, keyIn } from "./scopes.js";
import { table } from "./table.js";
import { undeleteButton } from "./undelete.js";
import { badge, isolated, show } from "./values.js";

/** How many of a collection's rows are on their owner's page. */
const preview = 10;

/** @param {Resource} resource @param {Record<string, string>} values @returns {Promise<View>} */
export async function rowView(resource, { id = "" }) {
  const { call, row, isDeleted } = await fetchRow(resource, id);
  const [type, title] = [classOf(resource, row), labelOf(resource, row)];
  const classes = lineage(resource, type);
  const links = resource.dependents.filter((link) => !link.class || classes.some(({ name }) => name === link.class));
  const collections = type.fields.filter(
    (field) => field.type === "resource" && field.isList && findResource(field.target),
  );
  const others = links.filter(
    (link) => !type.fields.some((field) => field.name === link.nested && (field.isList || at(row, field.name))),
  );

  const actions = isDeleted
    ? [undeleteButton(resource, row)]
    : [
        can(resource, "Update") && linkButton("Edit", href(resource, "edit", { id }), "primary"),
        can(resource, "Reclassify") &&
          type.becomes.length > 0 &&
          linkButton("Reclassify", href(resource, "reclassify", { id })),
      ];
  const content = [
    heading(
      trail(resource),
      [isolated(title), resource.discriminator && badge(resource, type.name)],
      actions,
      deleteButton(resource, row, isDeleted),
    ),
    isDeleted &&
      notice("warn", h("p", {}, `This ${resource.noun} is deleted. Lists leave it out, and it cannot be edited.`)),
    h(
      "div",
      { class: "card" },
      classes.toReversed().map((owner) => details(resource, owner, type, row)),
    ),
    collections.map((field) =>
      collection(
        field,
        row,
        links.find((link) => link.nested === field.name),
      ),
    ),
    related(others, row),
    historyCard(resource, id, isDeleted),
    commandsCard(call),
  ];
  return { title, content };
}

/** The fields that one class of the row's lineage adds. @param {Resource} resource @param {Class} owner @param {Class} type @param {Row} row */
function details(resource, owner, type, row) {
  // A relation stands once: as its key, or for a collection as its table.
  const isElsewhere = (/** @type {Field} */ field) =>
    field.type === "resource"
      ? field.isList || type.fields.some((key) => key.nested === field.name)
      : field.isList && field.nested;
  const fields = type.fields.filter((field) => field.owner === owner.name && !isElsewhere(field));
  const pairs = fields.map((field) =>
    h(
      "div",
      {},
      h("dt", { title: field.description }, field.name),
      h("dd", {}, show(field, at(row, field.name), row) || h("span", { class: "dim" }, "not set")),
    ),
  );
  return (
    pairs.length > 0 &&
    h("section", { class: "group" }, h("h2", {}, badge(resource, owner.name)), h("dl", { class: "fields" }, pairs))
  );
}

/** @param {Dependents} link @param {Row} row */
function addButton(link, row) {
  const target = findResource(link.resource);
  const address = target && hrefOfNew(target, [{ link, key: keyIn(link, row) }]);
  return address && linkButton(`New ${target.noun}`, address);
}

/** @param {Field} field @param {Row} row @param {Dependents} [link] */
function collection(field, row, link) {
  const target = /** @type {Resource} */ (findResource(field.target));
  const all = link && hrefOfDependents(link, row);
  const nested = itemsOf(at(row, field.name)).filter(isRow);
  const rows = all ? nested.slice(0, preview) : nested;
  const hasMore = rows.length < nested.length || at(row, field.token) !== undefined;
  const columns = usualColumns(target, rows).filter((column) => column.name !== link?.field && !column.isFullOnly);
  return card(
    field.name,
    h(
      "div",
      { class: "actions" },
      all && (hasMore || rows.length > 0) && linkButton("See all", all),
      link && addButton(link, row),
    ),
    rows.length > 0
      ? table(field.name, target, rows, columns)
      : h("p", { class: "nothing" }, hasMore ? "Too many to show here." : "None."),
    hasMore && rows.length > 0 && h("p", { class: "foot" }, `These are the first ${rows.length}.`),
  );
}

/** The rows that refer to this one and are not nested in it. @param {Dependents[]} links @param {Row} row */
function related(links, row) {
  const items = links.flatMap((link) => {
    const address = hrefOfDependents(link, row);
    const name = [findResource(link.resource)?.title, " by ", h("code", {}, link.field ?? link.parameter)];
    return address ? h("li", {}, h("a", { href: address }, name), addButton(link, row)) : [];
  });
  return items.length > 0 && card("Referred to by", null, h("ul", { class: "related" }, items));
}
