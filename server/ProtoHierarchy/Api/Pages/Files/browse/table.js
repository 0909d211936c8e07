/** @import { Child } from "../shared/dom.js" */
/** @import { Class, Field, Resource, Row, Value } from "./model.js" */
/** @typedef {{ by: string, type?: Class, href: (orderBy: string) => string }} Sorting */
/** @typedef {{ all: HTMLElement, boxes: HTMLElement[] }} Ticks */
import { h, newId } from "../shared/dom.js";
import { at, isRow, itemsOf } from "./json.js";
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
 * @param {{ sorting?: Sorting, ticks?: Ticks, isWhole?: boolean }} [options] Only whole rows have their bytes.
 */
export function table(label, resource, rows, columns, { sorting, ticks, isWhole } = {}) {
  const { discriminator } = resource;
  const tick = (/** @type {Child} */ box) => ticks && h("td", { class: "tick" }, h("label", {}, box));
  const head = h(
    "tr",
    {},
    tick(ticks?.all),
    header("id", "id", sorting),
    discriminator && header(discriminator, discriminator, sorting),
    columns.map((field) => {
      const owners = allFields(resource).filter((other) => other.name === field.name && other.owner !== resource.name);
      const badges = owners.map((other) => badge(resource, other.owner));
      const key = columnKey(field, sorting?.type);
      return header(field.name, key ?? "", key ? sorting : undefined, isNumeric(field), badges);
    }),
  );
  const body = rows.map((row, index) => {
    const id = idOf(resource, row);
    const isDeleted = at(row, resource.deleteTime) !== undefined;
    const short = /^[\da-f]{8}(-[\da-f]{4}){4}[\da-f]{8}$/.test(id) ? `${id.slice(0, 4)}…${id.slice(-6)}` : id || '""';
    const link = can(resource, "Get")
      ? h("a", { href: href(resource, "row", { id }), title: id }, isolated(short))
      : id;
    return h(
      "tr",
      { class: isDeleted && "deleted", "data-id": id },
      tick(ticks?.boxes[index]),
      h("th", { scope: "row" }, h("div", {}, link, isDeleted && h("span", { class: "badge gone" }, "deleted"))),
      discriminator && h("td", {}, badge(resource, classOf(resource, row).name)),
      columns.map(({ name }) => cell(resource, row, name, isWhole)),
    );
  });
  return scrolling(label, h("table", {}, h("thead", {}, head), rove(h("tbody", {}, body))));
}

/** Lets a table scroll, and tells of its keys. @param {string} label @param {HTMLElement} element */
export function scrolling(label, element) {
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

/** @param {Resource} resource @param {Row} row @param {string} name @param {boolean} [isWhole] */
function cell(resource, row, name, isWhole) {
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
  const unread = isWhole ? [] : leftOutOf(field, value);
  const note =
    unread.length > 0 &&
    h(
      "span",
      { class: "dim", title: "Open the row to see it." },
      field.isLeftOut ? "not loaded" : ` ${unread.join(", ")} not loaded`,
    );
  return h("td", { class: isNumeric(field) && "numeric" }, h("div", {}, content, note));
}

/** The names of what a list does not say of a value, whether it is set or not. @param {Field} field @param {Value | undefined} value @returns {string[]} */
function leftOutOf(field, value) {
  if (field.isLeftOut) {
    return [field.name];
  }
  return isRow(value) ? (field.parts ?? []).flatMap((part) => leftOutOf(part, at(value, part.name))) : [];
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
