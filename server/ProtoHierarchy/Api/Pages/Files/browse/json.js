/** @import { Row, Value } from "./model.js" */

/**
 * Parses an answer. A whole number that JavaScript would round stays text, which the server takes too.
 * @param {string} text
 * @returns {Row}
 */
export function parse(text) {
  const exact = text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token,
  );
  return JSON.parse(exact || "{}");
}

/** @param {unknown} value @returns {value is Row} */
export const isRow = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** A field may be named like a member of every object, as `constructor` is. @param {unknown} row @param {string} [name] */
export const at = (row, name) => (isRow(row) && name !== undefined && Object.hasOwn(row, name) ? row[name] : undefined);

/** @param {Value | undefined} value */
export const itemsOf = (value) => (Array.isArray(value) ? value : []);

/** An object of the entries that have a value. @param {(readonly [string, Value | undefined])[]} entries @returns {Row} */
export const rowOf = (entries) => Object.fromEntries(entries.filter(([, value]) => value !== undefined));

/** @param {Value | undefined} one @param {Value | undefined} other @returns {boolean} */
export function same(one, other) {
  if (isRow(one) && isRow(other)) {
    return Object.keys({ ...one, ...other }).every((name) => same(at(one, name), at(other, name)));
  }
  if (Array.isArray(one) && Array.isArray(other)) {
    return one.length === other.length && one.every((item, index) => same(item, other[index]));
  }
  return one === other;
}
