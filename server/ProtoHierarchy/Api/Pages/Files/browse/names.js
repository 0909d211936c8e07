/** @import { Resource, Row } from "./model.js" */
import { plan, run } from "./calls.js";
import { at, isRow, itemsOf } from "./json.js";
import { quote } from "./places.js";
import { can, labelField, labelOf } from "./schema.js";

/** How many keys one call looks up. */
const most = 50;

/** The keys that were asked for while this view was drawn. @type {Map<string, { keys: Set<string>, rows: Promise<Row[]> }>} */
const wanted = new Map();

/** The page works without these rows, so a refusal is no error. @param {Resource} resource @param {string} [filter] */
export async function findQuietly(resource, filter) {
  try {
    const call = plan(resource, "List", { filter, pageSize: most });
    return itemsOf(at(await run(call, true), call.route.page)).filter(isRow);
  } catch {
    return [];
  }
}

/**
 * What a person would call the row that a key refers to. What a view asks of one resource takes few calls.
 * @param {Resource} target
 * @param {string} by The field that the key is a value of.
 * @param {string} key
 */
export async function nameOf(target, by, key) {
  if (!labelField(target) || !can(target, "List", "filter")) {
    return undefined;
  }
  const name = `${target.key} ${by}`;
  let batch = wanted.get(name);
  if (!batch || batch.keys.size === most) {
    /** @type {Set<string>} */
    const keys = new Set();
    const rows = Promise.resolve().then(() => {
      wanted.delete(name);
      return findQuietly(target, `${by} = (${[...keys].map(quote).join(" OR ")})`);
    });
    batch = { keys, rows };
    wanted.set(name, batch);
  }
  batch.keys.add(key);
  const row = (await batch.rows).find((row) => String(at(row, by)) === key);
  return row && labelOf(target, row);
}
