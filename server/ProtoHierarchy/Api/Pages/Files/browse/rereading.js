/** @import { Call, Field, Resource, Row, Value } from "./model.js" */
import { fetchRow, plan, rowsIn, run } from "./calls.js";
import { at, isRow, same } from "./json.js";
import { quote } from "./places.js";
import { can, classOf, idOf } from "./schema.js";

/** How many ids one filter names, and how long they may be together in a request line. */
const [mostIds, mostLetters] = [50, 2000];

/** A row that was read in part says so after a dot. What is before that may be nothing. @param {Resource} resource @param {Row} row */
const tagOf = (resource, row) => String(at(row, resource.etag) ?? "").split(".");

/** @param {Resource} resource @param {Row} row */
export const isDeletedRow = (resource, row) => at(row, resource.deleteTime) !== undefined;

/**
 * Reads rows as they are now, deleted ones too, and leaves out those that are gone.
 * @param {Resource} resource
 * @param {string[]} ids
 * @param {boolean} isWhole Whether they must have their bytes, without which an etag may be no precondition.
 */
export async function reread(resource, ids, isWhole) {
  const isListed = resource.routes.some(
    ({ kind, takes, template }) => kind === "List" && takes.includes("filter") && !template.includes("{"),
  );
  const shape = isWhole && can(resource, "List", "readMask") ? { readMask: "*" } : { view: "FULL" };

  /** @type {Map<string, Row | undefined>} */
  const found = new Map();
  for (const some of isListed ? chunksOf(ids) : []) {
    const filter = `id = (${some.map(quote).join(" OR ")})`;
    const showDeleted = resource.deleteTime ? true : undefined;
    for (const row of await everyRow(plan(resource, "List", { filter, showDeleted, ...shape }))) {
      found.set(idOf(resource, row), row);
    }
  }
  for (const id of ids) {
    const row = found.get(id);
    if (!isListed || (row && isWhole && tagOf(resource, row).includes("part") && can(resource, "Get"))) {
      found.set(id, await fetchOrNothing(resource, id));
    }
  }
  return ids.map((id) => found.get(id)).filter((row) => row !== undefined);
}

/** Whether a row is no longer as a table had it. @param {Resource} resource @param {Row} seen @param {Row} now */
export function hasChanged(resource, seen, now) {
  const [[before], [after], type] = [tagOf(resource, seen), tagOf(resource, now), classOf(resource, seen)];
  return before && after ? before !== after : type !== classOf(resource, now) || differ(type.fields, seen, now);
}

/** @param {Field[]} fields @param {Value} seen @param {Value} now @returns {boolean} */
const differ = (fields, seen, now) =>
  fields
    .filter((field) => field.isWritable && !field.isLeftOut && !field.isFullOnly)
    .some(({ name, parts }) => {
      const [one, other] = [at(seen, name), at(now, name)];
      return parts && isRow(one) && isRow(other) ? differ(parts, one, other) : !same(one, other);
    });

/** @param {string[]} ids */
function chunksOf(ids) {
  const longest = Math.max(...ids.map((id) => encodeURIComponent(quote(id)).length));
  const size = Math.max(Math.min(Math.floor(mostLetters / longest), mostIds), 1);
  return Array.from({ length: Math.ceil(ids.length / size) }, (_, index) =>
    ids.slice(index * size, (index + 1) * size),
  );
}

/** A page may be cut short. @param {Call} call @returns {Promise<Row[]>} */
async function everyRow(call) {
  const page = await run(call);
  const pageToken = page.nextPageToken;
  const rest = pageToken ? await everyRow({ ...call, parameters: { ...call.parameters, pageToken } }) : [];
  return [...rowsIn(call, page), ...rest];
}

/** @param {Resource} resource @param {string} id */
const fetchOrNothing = (resource, id) =>
  fetchRow(resource, id).then(
    ({ row }) => row,
    (error) => (error.status === 404 ? undefined : Promise.reject(error)),
  );
