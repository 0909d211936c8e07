/** @import { Resource, Row } from "./model.js" */
import { plan, rowsIn, run } from "./calls.js";
import { at } from "./json.js";
import { quote } from "./places.js";
import { can, idOf, labelField, labelOf } from "./schema.js";

/** How many keys one call looks up. */
const most = 50;

/** The keys that were asked for while this view was drawn. @type {Map<string, { keys: Set<string>, rows: Promise<Row[]> }>} */
const wanted = new Map();

/** The page works without these rows, so a refusal is no error. @param {Resource} resource @param {string} [filter] */
export async function findQuietly(resource, filter, pageSize = most) {
  try {
    const call = plan(resource, "List", { filter, pageSize });
    return rowsIn(call, await run(call, true));
  } catch {
    return [];
  }
}

/** The rows that have this name, in any letter case. @param {Resource} resource @param {string} text */
export async function findNamed(resource, text) {
  const [label, name] = [labelField(resource)?.name, quote(text.trim())];
  const folded = (/** @type {unknown} */ own) => String(own).trim().normalize().toLowerCase();

  // Only "contains" ignores case, and its page may be full of longer names.
  const pages = await Promise.all([
    findQuietly(resource, `${label} = ${name}`),
    findQuietly(resource, `${label}:${name}`, 1000),
  ]);
  const named = pages.flat().filter((row) => folded(at(row, label) ?? "") === folded(text));
  return [...new Map(named.map((row) => [idOf(resource, row), row])).values()];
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
