/** @import { Clash, Field, Row, Value } from "./model.js" */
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

/**
 * Where two rows that began as one have each got another value.
 * @param {Field[]} fields
 * @param {{ older: Value | undefined, mine: Value | undefined, theirs: Value | undefined }} rows
 * @param {string[]} [way] To the value object that they are.
 * @returns {Clash[]}
 */
export function clashes(fields, rows, way = []) {
  return fields.flatMap((field) => {
    const [older, mine, theirs] = [rows.older, rows.mine, rows.theirs].map((row) => at(row, field.name));
    const path = [...way, field.name];
    if (field.parts && isRow(mine) && isRow(theirs)) {
      return clashes(
        field.parts.filter((part) => part.isWritable),
        { older, mine, theirs },
        path,
      );
    }
    return same(older, mine) || same(older, theirs) || same(mine, theirs) ? [] : [{ path, field, mine, theirs }];
  });
}

/** A row with another value at one place. @param {Value | undefined} row @param {string[]} path @param {Value | undefined} value @returns {Row} */
export function withValue(row, [name = "", ...rest], value) {
  const inner = rest.length > 0 ? withValue(at(row, name), rest, value) : value;
  return rowOf(Object.entries({ ...(isRow(row) && row), [name]: inner }));
}
