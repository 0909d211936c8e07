/** @import { Call, Clash, Field, Resource, Row, Value } from "./model.js" */
/** @typedef {{ key: string, name: string, way: string[], field: Field, top: Field }} Place A field, or a part of one. */
import { plan } from "./calls.js";
import { at, rowOf, same } from "./json.js";
import { withValue } from "./patch.js";
import { allFields, classOf, idOf, isCut, labelOf } from "./schema.js";

/** What a PATCH has in order to empty a field. Undefined if it cannot be empty. @param {Field} field */
export function clearingOf(field) {
  if (field.isList || field.isMap || (field.isNullable && !field.isRequired)) {
    return null;
  }
  return field.type === "string" && !field.isRequired && !field.target ? "" : undefined;
}

/** A value object is set part by part, so that each row keeps its other parts. @param {Field} field */
export const isOnlyCleared = (field) => field.parts !== undefined && !field.isList && !field.isMap;

/** @param {Field} top @param {Field} field @param {string[]} way @returns {Place[]} */
function placesIn(top, field = top, way = [top.name]) {
  if (!field.isWritable || top.isFixed) {
    return [];
  }
  const own = { key: [top.path, ...way.slice(1)].join("."), name: way.join("."), way, field, top };
  const parts = isOnlyCleared(field)
    ? field.parts?.flatMap((part) => placesIn(top, part, [...way, part.name]))
    : undefined;
  return [...(parts && clearingOf(field) === undefined ? [] : [own]), ...(parts ?? [])];
}

/** @param {Row} row @param {string[]} way */
const valueAt = (row, way) => way.reduce((/** @type {Value | undefined} */ holder, name) => at(holder, name), row);

/** The same changes to several rows: the rows as they were read, and the value that is typed for each chosen field. */
export class Batch {
  /** By the key of a place. Null clears, and undefined is a value that is yet to be typed. @type {Map<string, Value | undefined>} */
  values = new Map();

  /** Where the user has chosen another's value over the typed one. @type {{ id: string, place: Place }[]} */
  spared = [];

  /** @param {Resource} resource @param {Row[]} rows */
  constructor(resource, rows) {
    this.resource = resource;
    this.rows = rows;

    // Links that were too many to read would all be replaced unseen.
    this.places = allFields(resource)
      .filter((field) => !rows.some((row) => isCut(field, row)))
      .flatMap((field) => placesIn(field))
      .filter((place) => this.rowsWith(place).length > 0);
  }

  get chosen() {
    return this.places.filter(({ key }) => this.values.has(key));
  }

  /** The rows whose class has a field. @param {Place} place */
  rowsWith({ top }, rows = this.rows) {
    return rows.filter((row) => classOf(this.resource, row).fields.some(({ path }) => path === top.path));
  }

  /** Whether storing it would change nothing. */
  get isStored() {
    return this.rows.every((row) =>
      this.#changesOf(row).every(({ place, value }) => same(valueAt(row, place.way), value ?? undefined)),
    );
  }

  /** An item for each row that has a chosen field, with the etag that it was read with. @returns {Call} */
  toCall() {
    const { resource } = this;
    const items = this.rows.flatMap((stored) => {
      const [changes, { etag = "" }] = [this.#changesOf(stored), resource];
      const named = rowOf([
        ["id", stored.id ?? idOf(resource, stored)],
        [etag, at(stored, etag)],
      ]);
      const row = changes.reduce((row, { place, value }) => withValue(row, place.way, value), named);
      return changes.length > 0 ? { row, type: classOf(resource, stored) } : [];
    });
    return { ...plan(resource, "BatchUpdate", { idsOnly: true }), items };
  }

  /** Where someone else has given a chosen field another value. @param {Row[]} newer @returns {(Clash & { id: string, place: Place })[]} */
  clashesWith(newer) {
    const older = new Map(this.rows.map((row) => [idOf(this.resource, row), row]));
    return newer.flatMap((row) => {
      const id = idOf(this.resource, row);
      return this.#changesOf(row).flatMap(({ place, value }) => {
        const [before, theirs, mine] = [
          valueAt(older.get(id) ?? {}, place.way),
          valueAt(row, place.way),
          value ?? undefined,
        ];
        const path = [`${labelOf(this.resource, row)}: ${place.name}`];
        return same(before, theirs) || same(mine, theirs) ? [] : { id, place, path, field: place.field, mine, theirs };
      });
    });
  }

  /** @param {Row} row */
  #changesOf(row) {
    const id = idOf(this.resource, row);
    return this.chosen
      .filter((place) => this.rowsWith(place, [row]).length > 0 && this.values.get(place.key) !== undefined)
      .map((place) => {
        // What is spared is sent as it is stored, since over gRPC all items have one mask.
        const isSpared = this.spared.some((own) => own.id === id && own.place === place);
        return { place, value: (isSpared ? valueAt(row, place.way) : this.values.get(place.key)) ?? null };
      })
      .filter(({ place, value }) => value !== null || valueAt(row, place.way.slice(0, -1)) !== undefined);
  }
}
