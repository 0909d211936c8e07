/** @import { Child } from "../shared/dom.js" */
/** @import { Field, Resource, Row, Value } from "./model.js" */
import { h } from "../shared/dom.js";
import { at, isRow, itemsOf } from "./json.js";
import { nameOf } from "./names.js";
import { href, hrefByKey } from "./places.js";
import { can, classOf, findResource, idOf, isCut, itemField, labelOf } from "./schema.js";

/** Text that cannot turn the direction of what stands beside it. @param {unknown} text */
export const isolated = (text) => h("bdi", {}, String(text));

/** The name of a class, in a colour of its own. @param {Resource} resource @param {string} name */
export function badge(resource, name) {
  const place = resource.classes.findIndex((type) => type.name === name);
  return h("span", { class: `badge tone${place <= 0 ? 0 : ((place - 1) % 6) + 1}` }, name);
}

/** @param {Resource} resource @param {Row} row */
export function rowLink(resource, row) {
  const label = isolated(labelOf(resource, row));
  return can(resource, "Get") ? h("a", { href: href(resource, "row", { id: idOf(resource, row) }) }, label) : label;
}

/** The field of this name that a row's class has. @param {Resource} resource @param {Row} row @param {string} name */
export const fieldOf = (resource, row, name) => classOf(resource, row).fields.find((field) => field.name === name);

/**
 * Shows a value.
 * @param {Field} field
 * @param {Value | undefined} value
 * @param {Row} [row] What holds it, which may nest the rows that it refers to.
 * @returns {Child}
 */
export function show(field, value, row) {
  const target = findResource(field.target);
  if (value === undefined || value === null) {
    return isCut(field, row) ? "more than 1,000 links" : null;
  }
  if (Array.isArray(value)) {
    const items = value.map((item) => h("li", {}, show(itemField(field), item, row)));
    return h("ul", { class: field.parts ? "objects" : "items" }, items);
  }
  if (field.type === "resource") {
    return target && isRow(value) ? rowLink(target, value) : isolated(JSON.stringify(value));
  }
  if (isRow(value)) {
    const parts = field.parts ?? Object.keys(value).map((name) => ({ ...itemField(field), name }));
    const pairs = parts
      .filter((part) => at(value, part.name) !== undefined)
      .map((part) => h("div", {}, h("dt", {}, isolated(part.name)), h("dd", {}, show(part, at(value, part.name)))));
    return pairs.length > 0 && h("dl", { class: "parts" }, pairs);
  }
  return target
    ? reference(target, field.targetField ?? "id", String(value), at(row, field.nested))
    : scalar(field, String(value));
}

/** Some fields of a row, each with its name. @param {Field[]} fields @param {Row} row */
export const listed = (fields, row) =>
  h(
    "ul",
    {},
    fields.map((field) => h("li", {}, `${field.name}: `, show(field, at(row, field.name), row))),
  );

/** A link to the row whose field `by` holds a key. @param {Resource} target @param {string} by @param {string} key @param {Value} [nested] */
export function reference(target, by, key, nested) {
  const known = [nested, ...itemsOf(nested)].filter(isRow).find((row) => String(at(row, by)) === key);
  if (known) {
    return rowLink(target, known);
  }
  const label = isolated(`${target.name} ${key}`);
  nameOf(target, by, key).then((name) => name && label.replaceChildren(name));
  return h("a", { href: hrefByKey(target, by, key), title: key }, label);
}

/** @param {Field} field @param {string} text */
function scalar(field, text) {
  switch (field.type) {
    case "date-time":
      return h("time", { datetime: text, title: text }, `${text.slice(0, 10)} ${text.slice(11, 19)} UTC`);
    case "enum":
      return h("span", { class: "choice" }, text);
    case "byte":
      return `${atob(text).length.toLocaleString("en")} bytes`;
    default:
      return text === "" ? h("span", { class: "dim" }, "empty") : isolated(text);
  }
}
