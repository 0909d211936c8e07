/** @import { Resource } from "./model.js" */
import { plan, run } from "./calls.js";
import { Draft } from "./draft.js";
import { formView } from "./form.js";
import { toValue } from "./inputs.js";
import { at, rowOf } from "./json.js";
import { allFields, classOf, isPlain, labelOf, lineage } from "./schema.js";

/** @param {Resource} resource @param {Record<string, string>} values The class, and fields to fill in. */
export async function createView(resource, values) {
  const given = allFields(resource).filter((field) => isPlain(field) && at(values, field.name) !== undefined);
  const fits = resource.classes.filter(
    (type) => type.isConcrete && given.every(({ name }) => type.fields.some((field) => field.name === name)),
  );
  const type =
    fits.find((type) => lineage(resource, type).some(({ name }) => name === values.class)) ??
    fits[0] ??
    resource.classes[0];
  const preset = rowOf(given.map((field) => [field.name, toValue(field, String(values[field.name]))]));
  return formView(new Draft(resource, "Create", {}, type, preset), `New ${resource.noun}`, "Create");
}

/** @param {Resource} resource @param {Record<string, string>} values */
export async function editView(resource, { id = "" }) {
  const row = await run(plan(resource, "Get", { id }));
  return formView(
    new Draft(resource, "Update", row, classOf(resource, row), row),
    `Edit ${labelOf(resource, row)}`,
    "Save",
  );
}

/** @param {Resource} resource @param {Record<string, string>} values */
export async function reclassifyView(resource, { id = "" }) {
  const row = await run(plan(resource, "Get", { id }));
  const other =
    resource.classes.find((type) => type.isConcrete && type !== classOf(resource, row)) ?? classOf(resource, row);
  return formView(
    new Draft(resource, "Reclassify", row, other, row),
    `Reclassify ${labelOf(resource, row)}`,
    "Reclassify",
  );
}
