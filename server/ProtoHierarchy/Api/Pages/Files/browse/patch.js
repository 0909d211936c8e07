/** @import { Field, Row, Value } from "./model.js" */
import { at, isRow, rowOf, same } from "./json.js";

/** The body of a PATCH that leads from one row to another: null clears, and a value object has just its changed parts.
 * @param {Field[]} fields @param {Row} before @param {Row} after @returns {Row}
 */
export function changesBetween(fields, before, after) {
  return rowOf(
    fields.map(({ name, parts }) => {
      const [old, value] = [at(before, name), at(after, name)];
      if (same(old, value)) {
        return [name, undefined];
      }
      return [
        name,
        parts && isRow(old) && isRow(value)
          ? changesBetween(
              parts.filter((part) => part.isWritable),
              old,
              value,
            )
          : (value ?? null),
      ];
    }),
  );
}

/** What such a body makes of a row. @param {Field[]} fields @param {Row} row @param {Row} changes @returns {Row} */
export function withChanges(fields, row, changes) {
  const changed = Object.entries(changes).map(([name, value]) => {
    const [parts, old] = [fields.find((field) => field.name === name)?.parts, at(row, name)];
    return [name, parts && isRow(value) ? withChanges(parts, isRow(old) ? old : {}, value) : (value ?? undefined)];
  });
  return rowOf(Object.entries({ ...row, ...Object.fromEntries(changed) }));
}

/** Whether two such bodies give the same part different values. @param {Field} field @param {Value | undefined} one @param {Value | undefined} other @returns {boolean} */
export function clash({ parts }, one, other) {
  if (parts && isRow(one) && isRow(other)) {
    return parts.some((part) => clash(part, at(one, part.name), at(other, part.name)));
  }
  return one !== undefined && other !== undefined && !same(one, other);
}
