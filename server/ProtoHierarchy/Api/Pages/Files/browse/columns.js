/** @import { Field, Resource, Row } from "./model.js" */
import { at } from "./json.js";
import { allFields, classOf, isCut, isPlain, labelField } from "./schema.js";

/** How many fields of the base class a table shows before the user chooses. */
const room = 6;

/** The fields that can be columns, one for each name, in the order that a table has them. @param {Resource} resource */
export function possibleColumns(resource) {
  const rank = (/** @type {Field} */ field) =>
    [field === labelField(resource), field.owner !== resource.name, field.isWritable, true].indexOf(true);
  return allFields(resource)
    .filter((field) => field.type !== "resource" && field.name !== "id")
    .filter((field, index, all) => all.findIndex((other) => other.name === field.name) === index)
    .sort((one, other) => rank(one) - rank(other));
}

/**
 * The columns that say most about these rows: each class's own fields, and the first shared ones that have values.
 * @param {Resource} resource
 * @param {Row[]} rows
 * @param {Field[]} [kept] Shown in any case, as what the rows are sorted by is.
 */
export function usualColumns(resource, rows, kept = []) {
  const all = possibleColumns(resource);
  const used = all.filter(
    (field) =>
      field.name !== resource.etag && rows.some((row) => (at(row, field.name) ?? "") !== "" || isCut(field, row)),
  );
  const shared = used.filter((field) => field.owner === resource.name);
  const interest = (/** @type {Field} */ field) =>
    [field.isWritable && isPlain(field), field.isWritable, /^create/.test(field.name), true].indexOf(true);
  const best = shared
    .filter((field) => interest(field) < 3 || shared.length <= room / 2)
    .sort((one, other) => interest(one) - interest(other))
    .slice(0, room);

  // A class's own fields are what sets it apart, so while they are few they stay even if they are empty.
  const own = all.filter((field) => field.owner !== resource.name && !field.isFullOnly);
  const present = own.filter((field) =>
    rows.some((row) => classOf(resource, row).fields.some(({ name }) => name === field.name)),
  );
  const apart = present.filter((field) => present.length <= room || used.includes(field));
  return all.filter((field) => kept.includes(field) || best.includes(field) || apart.includes(field));
}
