/** @import { Editor, Field, Value } from "./model.js" */
import { h } from "../shared/dom.js";
import { suggest } from "./suggestions.js";

/** Text that may be longer than this gets several lines. */
const line = 400;

/** @type {Partial<Record<Field["type"], import("../shared/dom.js").Attributes>>} */
const looks = {
  "date-time": { type: "datetime-local", step: 1, max: "9999-12-31T23:59:59" },
  date: { type: "date", max: "9999-12-31" },
  time: { placeholder: "09:30:00" },
  duration: { placeholder: "90s" },
  byte: { placeholder: "Base64" },
};

/** The input of one scalar. The server checks its value, and says what is wrong. @param {Field} field @param {Value | undefined} value @returns {Editor} */
export function scalarEditor(field, value) {
  const text = String(value ?? "");
  const input = control(field, text);
  input.value = field.type === "date-time" ? text.slice(0, 19) : text;

  // A control may drop a line break or a fraction of a second, which must not count as a change.
  const shown = input.value;
  const hasReturns = /\r\n/.test(text) && !/(?<!\r)\n/.test(text);
  const isText = field.type === "string" && !field.isFixed && !field.target;
  const { element, problem } =
    field.target && input instanceof HTMLInputElement ? suggest(field, input) : { element: input, problem: () => "" };
  const read = () => {
    // The server would put its initial value into a field that cannot be unset.
    const mayBeEmpty = isText && !field.isRequired;
    const isEmptied =
      input.value !== shown && !field.isNullable && (mayBeEmpty ? input.value : input.value.trim()) === "";
    input.setCustomValidity(isEmptied && !mayBeEmpty ? "This needs a value." : problem());
    if (input.value === shown || (isEmptied && !mayBeEmpty)) {
      return value;
    }
    return isEmptied ? "" : toValue(field, hasReturns ? input.value.replaceAll("\n", "\r\n") : input.value);
  };
  return { element, read };
}

/** @param {Field} field @param {string} text */
function control(field, text) {
  if (field.type === "enum" || field.type === "boolean") {
    const none = field.isNullable ? "not set" : "default";
    const names = new Set([
      ...(field.isNullable || !text ? [""] : []),
      ...(field.choices ? Object.keys(field.choices) : ["true", "false"]),
      text,
    ]);
    return h(
      "select",
      {},
      [...names].map((name) => h("option", { value: name }, name || none)),
    );
  }
  const isLong = (field.maxLength ?? 0) > line || text.length > line || /[\r\n]/.test(text);
  const isProse = field.maxLength === undefined && /description|notes?$|body|text|comment|summary/i.test(field.name);
  if (field.type === "string" && !field.target && (isLong || isProse)) {
    return h("textarea", { rows: 4, dir: "auto" });
  }
  return h("input", {
    autocomplete: "off",
    dir: "auto",
    class: field.type !== "string" && "short",
    ...looks[field.type],
  });
}

/** @param {Field} field @param {string} text @returns {Value | undefined} */
export function toValue(field, text) {
  // A number is compared with the server's, which has no zeros at the end.
  const plain = ["number", "decimal"].includes(field.type)
    ? text.trim().replace(/^(-?\d+)(?:\.0*|(\.\d*?[1-9])0*)$/, "$1$2")
    : text.trim();
  const trimmed = field.type === "string" ? text : plain;
  if (trimmed === "") {
    return undefined;
  }
  switch (field.type) {
    case "boolean":
      return trimmed === "true";
    case "integer":
    case "number":
      // What JavaScript would round or respell goes as text.
      return Number.isFinite(Number(trimmed)) &&
        String(Number(trimmed)) === trimmed &&
        (field.type === "number" || Number.isSafeInteger(Number(trimmed)))
        ? Number(trimmed)
        : trimmed;
    case "date-time":
      return `${trimmed}${trimmed.length === 16 ? ":00" : ""}Z`;
    default:
      return trimmed;
  }
}
