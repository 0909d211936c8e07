/** @import { Call, Field, Row, Value } from "./model.js" */
import { at, isRow, rowOf } from "./json.js";
import { itemField } from "./schema.js";

/** The request of a call in protobuf's JSON, as grpcurl reads it. @param {Call} call @returns {Row} */
export function toRequest({ route, parameters, row, type }) {
  if (!route.holder || !row || !type) {
    return parameters;
  }
  const isUpdate = route.kind === "Update";
  const message = toMessage(type.fields, isUpdate ? { id: parameters.id, ...row } : row);

  // Without a mask, only the fields that are set change. grpcurl takes a mask as an object, not as a string.
  const changes = route.kind === "Create" ? [] : changesOf(type.fields, row);
  const paths = route.verb === "PUT" ? ["*"] : changes.map(({ path }) => path);
  const needsMask =
    route.verb === "PUT" ||
    changes.some(({ value }) => !value || (typeof value === "object" && !Object.keys(value).length));
  if (!isUpdate || needsMask) {
    holderOf(message, type.path.split(".").filter(Boolean));
  }
  const own = Object.entries(parameters).filter(([name]) => route.takes.includes(name));
  return rowOf([...own, [route.holder, message], ["updateMask", needsMask ? { paths } : undefined]]);
}

/** @param {Field[]} fields @param {Row} row @returns {{ path: string, value: Value }[]} */
function changesOf(fields, row) {
  return fields.flatMap((field) => {
    const value = field.isWritable && field.name !== "id" ? at(row, field.name) : undefined;
    if (field.parts && isRow(value)) {
      return changesOf(field.parts, value).map((part) => ({ ...part, path: `${field.path}.${part.path}` }));
    }
    return value === undefined ? [] : [{ path: field.path, value }];
  });
}

/** The details of a class in a message, made if they are not there. @param {Row} message @param {string[]} path */
function holderOf(message, path) {
  return path.reduce((outer, name) => {
    const inner = at(outer, name);
    outer[name] = isRow(inner) ? inner : {};
    return outer[name];
  }, message);
}

/** @param {Field[]} fields @param {Row} row */
function toMessage(fields, row) {
  /** @type {Row} */
  const message = {};
  for (const field of fields) {
    const value = at(row, field.name) ?? undefined;
    if (value !== undefined) {
      holderOf(message, field.path.split(".").slice(0, -1))[field.name] = toValue(field, value);
    }
  }
  return message;
}

/** @param {Field} field @param {Value} value @returns {Value} */
function toValue(field, value) {
  if (Array.isArray(value)) {
    return value.map((item) => toValue(itemField(field), item));
  }
  if (isRow(value)) {
    return field.parts
      ? toMessage(field.parts, value)
      : rowOf(Object.entries(value).map(([key, item]) => [key, toValue(itemField(field), item ?? null)]));
  }
  const [first, second, third, fraction] = String(value).split(/[-:.]/);
  switch (field.type) {
    case "enum":
      return at(field.choices, String(value)) ?? 1_000_000_000 + Number(String(value).replace("UNKNOWN_", ""));
    case "decimal":
      return { value: String(value) };
    case "date":
      return { year: Number(first), month: Number(second), day: Number(third) };
    case "time": {
      const nanos = Number((fraction ?? "").padEnd(9, "0"));
      return { hours: Number(first), minutes: Number(second), seconds: Number(third ?? 0), nanos };
    }
    default:
      return value;
  }
}
