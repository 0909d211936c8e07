/** @import { Class, Field, Resource } from "./model.js" */
import { allFields, findResource, labelField } from "./schema.js";

/** The field itself, or each part of a value object. @param {Field} field @param {string} name @returns {string[]} */
const keysIn = (field, name) =>
  field.isSortable ? (field.parts?.flatMap((part) => keysIn(part, `${name}.${part.name}`)) ?? [name]) : [];

/** One whose type differs by class sorts once a class is chosen. @param {Field} field @param {Class} [type] */
function ownKeys(field, type) {
  const own = field.differsByClass ? type?.fields.find(({ name }) => name === field.name) : field;
  return own ? keysIn(own, field.differsByClass ? own.path : own.name) : [];
}

/** @param {Resource} resource @param {Class} [type] */
const keysOf = (resource, type) =>
  allFields(resource).flatMap((field) => (field.name === resource.etag ? [] : ownKeys(field, type)));

/** All that a list can be sorted by: its fields, their parts, and those of the rows that it refers to. @param {Resource} resource @param {Class} [type] */
export function sortKeys(resource, type) {
  const related = allFields(resource).flatMap((field) => {
    const target = field.type === "resource" && !field.isList ? findResource(field.target) : undefined;
    return target
      ? keysOf(target)
          .filter((key) => key !== "id")
          .map((key) => `${field.name}.${key}`)
      : [];
  });
  return [...new Set([resource.discriminator ?? "id", ...keysOf(resource, type), ...related])];
}

/** What sorts a column by what it shows, if anything does. A reference shows its row's name. @param {Field} field @param {Class} [type] */
export function columnKey(field, type) {
  const target = findResource(field.target);
  const label = target && labelField(target);
  if (!label) {
    return ownKeys(field, type)[0];
  }
  return field.nested && !field.isList ? keysIn(label, `${field.nested}.${label.name}`)[0] : undefined;
}

/** The first key of an order. @param {string} orderBy */
export function readOrder(orderBy) {
  const [key = "", direction = ""] = orderBy.split(",")[0]?.trim().split(/\s+/) ?? [];
  return { key, isDescending: direction.toLowerCase() === "desc" };
}
