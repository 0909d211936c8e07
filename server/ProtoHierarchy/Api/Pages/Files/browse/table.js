/** @import { Child } from "../shared/dom.js" */
/** @import { Class, Field, Resource, Row } from "./model.js" */
/** @typedef {{ by: string, type?: Class, href: (orderBy: string) => string }} Sorting */
import { h, newId } from "../shared/dom.js";
import { at, itemsOf } from "./json.js";
import { href } from "./places.js";
import { rove } from "./roving.js";
import { allFields, can, classOf, idOf, labelField } from "./schema.js";
import { columnKey, readOrder } from "./sorting.js";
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
    header("id", "id", sorting),
    discriminator && header(discriminator, discriminator, sorting),
    columns.map((field) => {
      const owners = allFields(resource).filter((other) => other.name === field.name && other.owner !== resource.name);
      const badges = owners.map((other) => badge(resource, other.owner));
      const key = columnKey(field, sorting?.type);
      return header(field.name, key ?? "", key ? sorting : undefined, isNumeric(field), badges);
    }),
  );
  const body = rows.map((row) => {
    const id = idOf(resource, row);
    const isDeleted = at(row, resource.deleteTime) !== undefined;
    const short = /^[\da-f]{8}(-[\da-f]{4}){4}[\da-f]{8}$/.test(id) ? `${id.slice(0, 4)}…${id.slice(-6)}` : id || '""';
    const link = can(resource, "Get")
      ? h("a", { href: href(resource, "row", { id }), title: id }, isolated(short))
      : id;
    return h(
      "tr",
      { class: isDeleted && "deleted" },
      h("th", { scope: "row" }, h("div", {}, link, isDeleted && h("span", { class: "badge gone" }, "deleted"))),
      discriminator && h("td", {}, badge(resource, classOf(resource, row).name)),
      columns.map(({ name }) => cell(resource, row, name)),
    );
  });
  const element = h("table", {}, h("thead", {}, head), rove(h("tbody", {}, body)));
  const tip = h("p", { class: "tip", id: newId() }, "The arrow keys move between the rows and their links.");
  return [
    h(
      "div",
      { class: "scroll", role: "region", "aria-label": label, "aria-describedby": tip.id, tabindex: 0 },
      element,
    ),
    tip,
  ];
}

/** @param {Resource} resource @param {Row} row @param {string} name */
function cell(resource, row, name) {
  const [field, value] = [fieldOf(resource, row, name), at(row, name)];
  if (!field) {
    return h("td", { class: "foreign", title: `Not a field of ${classOf(resource, row).name}` });
  }
  const more = itemsOf(value).length - 3;
  const shown =
    more > 0
      ? [show(field, itemsOf(value).slice(0, 3), row), h("span", { class: "dim" }, ` +${more}`)]
      : show(field, value, row);
  const content = value && name === labelField(resource)?.name ? rowLink(resource, row) : shown;
  return h("td", { class: isNumeric(field) && "numeric" }, h("div", {}, content));
}

/** A click sorts up, then down, then not at all. @param {string} name @param {string} key What it sorts by. @param {Sorting} [sorting] @param {boolean} [numeric] @param {Child} [badges] */
function header(name, key, sorting, numeric, badges) {
  const first = readOrder(sorting?.by ?? "");
  const order = sorting && first.key === key && (first.isDescending ? "descending" : "ascending");
  const next = { ascending: `${key} desc`, descending: "", none: key }[order || "none"];
  const text = sorting
    ? h("a", { id: `sort-${name}`, href: sorting.href(next), title: `Sort by ${key}` }, name)
    : h("span", {}, name);

  // The filter may have been typed in since.
  text.addEventListener("click", () => sorting && text.setAttribute("href", sorting.href(next)));
  return h("th", { scope: "col", "aria-sort": order, class: numeric && "numeric" }, text, badges);
}
