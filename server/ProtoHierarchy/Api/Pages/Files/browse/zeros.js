/** @import { Field, Resource, Row, Value } from "./model.js" */
import { at, isRow, rowOf } from "./json.js";
import { classOf, findResource } from "./schema.js";

/**
 * Puts back into a row each false, 0 or empty text that its JSON leaves out, where that can mean nothing else.
 * @param {Resource} resource
 * @param {Row} row
 * @param {boolean} isFull Whether it was read with all its fields.
 */
export const withZeros = (resource, row, isFull) =>
  filled(
    classOf(resource, row).fields.filter((field) => isFull || !field.isFullOnly),
    row,
  );

/** @param {Field[]} fields @param {Row} row @returns {Row} */
const filled = (fields, row) => ({
  ...row,
  ...rowOf(fields.map((field) => [field.name, inside(field, at(row, field.name) ?? field.zero)])),
});

/** @param {Field} field @param {Value | undefined} value @returns {Value | undefined} */
function inside(field, value) {
  const target = field.type === "resource" && findResource(field.target);
  if (Array.isArray(value)) {
    return value.map((item) => inside(field, item) ?? null);
  }
  if (target && isRow(value)) {
    return withZeros(target, value, false);
  }
  return field.parts && isRow(value) ? filled(field.parts, value) : value;
}
