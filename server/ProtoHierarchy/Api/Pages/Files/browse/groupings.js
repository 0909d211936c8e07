/** @import { Field, Resource, Value } from "./model.js" */
/** @typedef {{ name: string, field?: Field, heading: string }} Operand What a total can name. With no field, it is a class. */
/** @typedef {Operand & { term: string, period?: string }} Grouping */
import { periodTest } from "./periods.js";
import { quote } from "./places.js";
import { allFields, findResource } from "./schema.js";

/** @param {Field} field @param {string} name @param {string} heading @returns {Operand[]} */
const operandsIn = (field, name, heading) =>
  field.isGroupable
    ? (field.parts?.flatMap((part) => operandsIn(part, `${name}.${part.name}`, heading)) ?? [{ name, field, heading }])
    : [];

/** @param {Resource} resource @param {string} [through] The field that leads to it. @returns {Operand[]} */
function ownOperands(resource, through) {
  const prefix = through ? `${through}.` : "";
  const fields = allFields(resource).filter(({ name }) => name !== resource.etag && !(through && name === "id"));
  return [
    ...(resource.discriminator ? [{ name: prefix + resource.discriminator, heading: through ?? resource.name }] : []),
    ...fields.flatMap((field) =>
      operandsIn(field, prefix + (field.differsByClass ? field.path : field.name), through ?? field.owner),
    ),
  ];
}

/** Its fields, their parts, and those of the rows that it refers to. @param {Resource} resource */
function operandsOf(resource) {
  const related = allFields(resource).flatMap((field) => {
    const target = field.type === "resource" && !field.isList ? findResource(field.target) : undefined;
    return target ? ownOperands(target, field.name) : [];
  });
  return [...ownOperands(resource), ...related].filter(
    ({ name }, index, all) => all.findIndex((other) => other.name === name) === index,
  );
}

/** @param {Resource} resource @returns {Grouping[]} */
export const groupingsOf = (resource) =>
  operandsOf(resource).flatMap((operand) =>
    operand.field?.isSortable && ["date", "date-time"].includes(operand.field.type)
      ? ["day", "month", "year"].map((period) => ({ ...operand, period, term: `${period}(${operand.name})` }))
      : { ...operand, term: operand.name },
  );

/** Whether it is an amount, and not a number that names something. @param {Operand} operand */
export const isQuantity = ({ field }) =>
  field !== undefined &&
  ["integer", "number", "decimal", "duration"].includes(field.type) &&
  !field.target &&
  field.name !== "id";

/** @param {Resource} resource */
export const measuresOf = (resource) =>
  operandsOf(resource)
    .filter(isQuantity)
    .flatMap(({ name }) => ["sum", "avg", "min", "max"].map((how) => ({ term: `${how}(${name})`, heading: name })));

/** @type {Partial<Record<Field["type"], Value>>} */
const zeros = { boolean: false, integer: 0, number: 0, string: "" };

/** The same for texts that a column's collation may take for equal. @param {Value | undefined} key */
const folded = (key) => String(key).normalize("NFKD").replace(/\p{M}/gu, "").trimEnd().toUpperCase();

/**
 * Gives for each group the filter that selects exactly its rows.
 * @param {Grouping} grouping
 * @param {(Value | undefined)[]} keys Those of all the groups.
 * @param {boolean} isLocal Whether periods are those of the browser's zone, or else of UTC.
 * @returns {(key: Value | undefined) => string}
 */
export function testsFor(grouping, keys, isLocal) {
  const { name, field } = grouping;
  const isText = field?.type === "string" && field.isSortable && field.name !== "id" && !field.target;

  /** @type {Map<string, string[]>} */
  const spellings = new Map();
  for (const key of isText ? keys.filter((key) => typeof key === "string") : []) {
    spellings.set(folded(key), [...(spellings.get(folded(key)) ?? []), key]);
  }

  // Groups and wildcards go by spelling, but a plain = goes by the column's collation.
  const contains = (/** @type {string} */ text) => `${name} = "*${quote(text).slice(1, -1)}*"`;
  return (key) => {
    const twins = typeof key === "string" ? (spellings.get(folded(key)) ?? []).filter((other) => other !== key) : [];
    const longer = twins.filter((twin) => twin.includes(String(key))).map((twin) => `NOT ${contains(twin)}`);
    return [testOf(grouping, key, isLocal), twins.length > 0 && key && contains(String(key)), ...longer]
      .filter(Boolean)
      .join(" AND ");
  };
}

/** @param {Grouping} grouping @param {Value | undefined} key @param {boolean} isLocal */
function testOf({ name, field, period }, key, isLocal) {
  if (key === undefined) {
    // A field without presence counts as unset at its zero too, which has a group of its own.
    const zero = field && !field.hasPresence ? zeros[field.type] : undefined;
    return zero === undefined ? `NOT ${name}:*` : `NOT ${name}:* AND NOT ${name} = ${quote(zero)}`;
  }
  if (period) {
    return periodTest(name, String(key), { isDate: field?.type === "date", isLocal });
  }
  const isPlain = (!field || field.type === "enum" || typeof key !== "string") && /^\w+$/.test(String(key));
  return `${name} = ${isPlain && !/^(AND|OR|NOT|null)$/.test(String(key)) ? key : quote(key)}`;
}
