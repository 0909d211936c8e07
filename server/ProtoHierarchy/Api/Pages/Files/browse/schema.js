/** @import { Class, Field, Kind, Model, Resource, Row } from "./model.js" */
import { caller } from "../shared/credentials.js";
import { send } from "../shared/http.js";
import { at } from "./json.js";

/** @type {Model} */
export const model = { title: "", resources: [], root: "" };

let loadedFor = "";

/** Loads what the caller may use, unless that is still the same caller. */
export async function loadModel() {
  if (loadedFor !== caller()) {
    const asking = caller();
    Object.assign(model, JSON.parse(await send(new URL("model.json", location.href))));
    loadedFor = asking;
  }
}

/** A resource with only the fields and the methods that the caller has in one row. @param {Resource} resource @param {string} id */
export async function narrowTo(resource, id) {
  const query = new URLSearchParams({ resource: resource.key, id });
  /** @type {Model} */
  const { resources } = JSON.parse(await send(new URL(`model.json?${query}`, location.href)));
  return resources.find(({ key }) => key === resource.key) ?? resource;
}

/** @param {string} [key] */
export const findResource = (key) => model.resources.find((resource) => resource.key === key);

/** @param {Resource} resource @param {Kind} kind @param {string} [parameter] One that its request must have. */
export const can = (resource, kind, parameter) =>
  resource.routes.some((route) => route.kind === kind && (!parameter || route.takes.includes(parameter)));

/** @param {Resource} resource @param {Row} row */
export const classOf = (resource, row) =>
  resource.classes.find((type) => type.name === at(row, resource.discriminator)) ?? resource.classes[0];

/** A class and its bases, the root first. @param {Resource} resource @param {Class} type @returns {Class[]} */
export function lineage(resource, type) {
  const base = resource.classes.find((other) => other.name === type.base);
  return base ? [...lineage(resource, base), type] : [type];
}

/** The fields of all classes. Two classes may each have one of the same name. @param {Resource} resource */
export const allFields = (resource) =>
  resource.classes.flatMap((type) => type.fields.filter((field) => field.owner === type.name));

/** The text field that a person would know a row by. @param {Resource} resource */
export function labelField(resource) {
  const texts = resource.classes[0].fields.filter((field) => field.type === "string" && !field.isList && !field.isMap);
  return [/^(name|title|label)$/, /^(display|full|user)Name$/, /(Name|Title)$/]
    .map((pattern) => texts.find((field) => pattern.test(field.name)))
    .find((field) => field);
}

/** A zero or an empty id is left out of JSON. @param {Resource} resource @param {Row} row */
export const idOf = (resource, row) =>
  String(row.id ?? (resource.classes[0].fields.find((field) => field.name === "id")?.type === "string" ? "" : 0));

/** @param {Resource} resource @param {Row} row */
export function labelOf(resource, row) {
  const label = String(at(row, labelField(resource)?.name) ?? "").trim();
  return label || `${classOf(resource, row).name} ${idOf(resource, row)}`;
}

/** As in "3 animals". @param {Resource} resource @param {number} count */
export const counted = (resource, count) =>
  `${count.toLocaleString("en")} ${count === 1 ? resource.noun : resource.title.toLowerCase()}`;

/** Names the first few of some rows, for a sentence. @param {Resource} resource @param {Row[]} rows */
export function namesOf(resource, rows) {
  const names = rows.slice(0, rows.length > 10 ? 8 : 10).map((row) => labelOf(resource, row));
  return new Intl.ListFormat("en").format(
    names.length < rows.length ? [...names, `${rows.length - names.length} more`] : names,
  );
}

/** @param {Field} field */
export const isPlain = (field) => !field.isList && !field.isMap && field.type !== "object" && field.type !== "resource";

/** Whether a row has more links in this field than an answer holds, so that it has none of them. @param {Field} field @param {Row} [row] */
export const isCut = (field, row) =>
  field.type !== "resource" && at(row, field.token) !== undefined && at(row, field.name) === undefined;

/** What one item of a list or a map is. @param {Field} field @returns {Field} */
export const itemField = (field) => ({
  ...field,
  isList: false,
  isMap: false,
  isFlags: false,
  isNullable: false,
  maxLength: undefined,
});
