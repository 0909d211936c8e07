/** @import { Child } from "../shared/dom.js" */
/** @import { Field, Resource, Row } from "./model.js" */
/** @typedef {{ by: string, href: (orderBy: string) => string }} Sorting */
import { h } from "../shared/dom.js";
import { at } from "./json.js";
import { href } from "./places.js";
import { allFields, can, classOf, idOf, labelField } from "./schema.js";
import { badge, fieldOf, isolated, rowLink, show } from "./values.js";

/** @param {Field} field */
const isNumeric = (field) =>
  ["integer", "number", "decimal"].includes(field.type) && !field.target && !field.isList && !field.isMap;

/**
 * @param {string} label What a screen reader calls it.
 * @param {Resource} resource
 * @param {Row[]} rows
 * @param {Field[]} columns
 * @param {Sorting} [sorting]
 */
export function table(label, resource, rows, columns, sorting) {
  const { discriminator } = resource;
  const head = h(
    "tr",
    {},
    header("id", sorting),
    discriminator && header(discriminator, sorting),
    columns.map((field) => {
      const owners = allFields(resource).filter((other) => other.name === field.name && other.owner !== resource.name);
      const badges = owners.map((other) => badge(resource, other.owner));
      return header(field.name, field.isSortable ? sorting : undefined, isNumeric(field), badges);
    }),
  );
  const body = rows.map((row) => {
    const id = idOf(resource, row);
    const isDeleted = at(row, resource.deleteTime) !== undefined;
    const link = can(resource, "Get") ? h("a", { href: href(resource, "row", { id }) }, isolated(id || '""')) : id;
    return h(
      "tr",
      { class: isDeleted && "deleted" },
      h("th", { scope: "row" }, h("div", {}, link, isDeleted && h("span", { class: "badge gone" }, "deleted"))),
      discriminator && h("td", {}, badge(resource, classOf(resource, row).name)),
      columns.map(({ name }) => cell(resource, row, name)),
    );
  });
  const element = h("table", {}, h("thead", {}, head), h("tbody", {}, body));
  return h("div", { class: "scroll", role: "region", "aria-label": label, tabindex: 0 }, element);
}

/** @param {Resource} resource @param {Row} row @param {string} name */
function cell(resource, row, name) {
  const [field, value] = [fieldOf(resource, row, name), at(row, name)];
  if (!field) {
    return h("td", { class: "foreign", title: `Not a field of ${classOf(resource, row).name}` });
  }
  const content = value && name === labelField(resource)?.name ? rowLink(resource, row) : show(field, value, row);
  return h("td", { class: isNumeric(field) && "numeric" }, h("div", {}, content));
}

/** A click sorts up, then down, then not at all. @param {string} name @param {Sorting} [sorting] @param {boolean} [numeric] @param {Child} [badges] */
function header(name, sorting, numeric, badges) {
  const [first, direction = "asc"] = sorting?.by.split(",")[0]?.trim().split(/\s+/) ?? [];
  const order = first === name && (direction.toLowerCase() === "desc" ? "descending" : "ascending");
  const next = { ascending: `${name} desc`, descending: "", none: name }[order || "none"];
  const text = sorting ? h("a", { id: `sort-${name}`, href: sorting.href(next) }, name) : name;
  return h("th", { scope: "col", "aria-sort": order, class: numeric && "numeric" }, text, badges);
}
