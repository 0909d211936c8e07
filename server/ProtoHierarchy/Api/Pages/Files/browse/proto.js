/** @import { Call, Field, Row, Value } from "./model.js" */
import { at, isRow, rowOf } from "./json.js";
import { itemField } from "./schema.js";

/** The request of a call in protobuf's JSON, as grpcurl reads it. @param {Call} call @returns {Row} */
export function toRequest(call) {
  const { route, parameters, row, type } = call;
  if (call.items) {
    return toBatchRequest(call, call.items);
  }
  if (!route.holder || !row || !type) {
    return parameters;
  }
  const isUpdate = route.kind === "Update";
  const message = toMessage(type.fields, isUpdate ? { id: parameters.id, ...row } : row);

  // grpcurl takes a mask as an object, not as a string.
  const paths = route.verb === "PUT" ? ["*"] : changesOf(type.fields, row).map(({ path }) => path);
  const hasMask = route.takes.includes("updateMask") && (route.verb === "PUT" || emptiedBy(call).length > 0);
  if (!isUpdate || hasMask) {
    holderOf(message, type.path.split(".").filter(Boolean));
  }
  const own = Object.entries(parameters).filter(([name]) => route.takes.includes(name));
  return rowOf([...own, [route.holder, message], ["updateMask", hasMask ? { paths } : undefined]]);
}

/** All items have one mask. @param {Call} call @param {NonNullable<Call["items"]>} items @returns {Row} */
function toBatchRequest(call, items) {
  const paths = [...new Set(items.flatMap(({ type, row }) => changesOf(type.fields, row).map(({ path }) => path)))];
  return rowOf([
    [call.route.holder ?? "", items.map(({ type, row }) => toMessage(type.fields, row))],
    ["updateMask", emptiedBy(call).length > 0 ? { paths } : undefined],
    ...Object.entries(call.parameters),
  ]);
}

/** The fields whose change only a mask can say, since without one just those that are set change. @param {Call} call */
export const emptiedBy = ({ route, row, type, items = row && type ? [{ row, type }] : [] }) =>
  route.kind === "Create"
    ? []
    : items.flatMap(({ row, type }) =>
        type.fields.filter((field) => changesOf([field], row).some(({ isUnset }) => isUnset)),
      );

/** @param {Field[]} fields @param {Row} row @returns {{ path: string, isUnset: boolean }[]} */
function changesOf(fields, row) {
  return fields.flatMap((field) => {
    const value = field.isWritable && field.name !== "id" ? at(row, field.name) : undefined;
    if (field.parts && isRow(value)) {
      return changesOf(field.parts, value).map((part) => ({ ...part, path: `${field.path}.${part.path}` }));
    }
    const isUnset = typeof value === "object" ? Object.keys(value ?? {}).length === 0 : !value && !field.hasPresence;
    return value === undefined ? [] : [{ path: field.path, isUnset }];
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
