/** @import { Field, Resource, Row, Value } from "./model.js" */
import { at, isRow, rowOf } from "./json.js";
import { classOf, findResource } from "./schema.js";

/**
 * Puts back into a row each false, 0 or empty text that its JSON leaves out, where that can mean nothing else.
 * @param {Resource} resource
 * @param {Row} row
 * @param {(field: Field) => boolean} wasRead Whether the call asked for a field.
 */
export const withZeros = (resource, row, wasRead) => filled(classOf(resource, row).fields, row, wasRead);

/** @param {Field[]} fields @param {Row} row @param {(field: Field) => boolean} wasRead @returns {Row} */
const filled = (fields, row, wasRead) => ({
  ...row,
  ...rowOf(
    fields.filter(wasRead).map((field) => [field.name, inside(field, at(row, field.name) ?? field.zero, wasRead)]),
  ),
});

/** @param {Field} field @param {Value | undefined} value @param {(field: Field) => boolean} wasRead @returns {Value | undefined} */
function inside(field, value, wasRead) {
  const target = field.type === "resource" && findResource(field.target);
  if (Array.isArray(value)) {
    return value.map((item) => inside(field, item, wasRead) ?? null);
  }
  if (target && isRow(value)) {
    return withZeros(target, value, (own) => !own.isFullOnly && !own.isLeftOut);
  }
  return field.parts && isRow(value) ? filled(field.parts, value, wasRead) : value;
}
