/** @import { Field, Resource } from "./model.js" */
import { fetchRow } from "./calls.js";
import { Draft } from "./draft.js";
import { formView } from "./form.js";
import { toValue } from "./inputs.js";
import { at, rowOf } from "./json.js";
import { rowView } from "./row.js";
import { allFields, can, classOf, isPlain, labelOf, lineage } from "./schema.js";

/** @param {Resource} resource @param {string} verb */
const refusal = (resource, verb) =>
  new Error(`You cannot ${verb} this ${resource.noun} with the key or the sign-in that you have.`);

/** @param {Resource} resource @param {Record<string, string>} values The class, and fields to fill in: of links, one. */
export async function createView(resource, values) {
  const given = allFields(resource).filter(
    (field) => field.isWritable && (isPlain(field) || field.target) && at(values, field.name) !== undefined,
  );
  const classes = resource.classes.filter((type) => type.canCreate);
  const fits = classes.filter((type) => given.every(({ name }) => type.fields.some((field) => field.name === name)));
  const type =
    fits.find((type) => lineage(resource, type).some(({ name }) => name === values.class)) ?? fits[0] ?? classes[0];
  if (!type || !can(resource, "Create")) {
    throw refusal(resource, "create");
  }
  const presetOf = (/** @type {Field} */ field) => {
    const value = toValue(field, String(values[field.name]));
    return field.isList && value !== undefined ? [value] : value;
  };
  const preset = rowOf(given.map((field) => [field.name, presetOf(field)]));
  return formView(new Draft(resource, "Create", {}, type, preset), `New ${resource.noun}`, "Create");
}

/** A deleted row has no form, and its own view can restore it. @param {Resource} resource @param {Record<string, string>} values */
export async function editView(resource, { id = "" }) {
  const { row, isDeleted } = await fetchRow(resource, id);
  if (isDeleted) {
    return rowView(resource, { id });
  }
  if (!can(resource, "Update")) {
    throw refusal(resource, "edit");
  }
  return formView(
    new Draft(resource, "Update", row, classOf(resource, row), row),
    `Edit ${labelOf(resource, row)}`,
    "Save",
  );
}

/** @param {Resource} resource @param {Record<string, string>} values */
export async function reclassifyView(resource, { id = "" }) {
  const { row, isDeleted } = await fetchRow(resource, id);
  if (isDeleted) {
    return rowView(resource, { id });
  }
  const other = resource.classes.find((type) => classOf(resource, row).becomes.includes(type.name));
  if (!other || !can(resource, "Reclassify")) {
    throw new Error(`There is no other class that you can give this ${resource.noun}.`);
  }
  return formView(
    new Draft(resource, "Reclassify", row, other, row),
    `Reclassify ${labelOf(resource, row)}`,
    "Reclassify",
  );
}
