/** @import { Class, Field, Resource, Row } from "./model.js" */
/** @typedef {"Create" | "Update" | "Reclassify"} Write */
import { plan } from "./calls.js";
import { at, rowOf } from "./json.js";
import { changesBetween, clash, withChanges } from "./patch.js";
import { classOf, idOf } from "./schema.js";

/** What a form is about: the row as it was read, the class that is chosen, and the values that are typed. */
export class Draft {
  /** @param {Resource} resource @param {Write} kind @param {Row} stored Empty for a create. @param {Class} type @param {Row} values */
  constructor(resource, kind, stored, type, values) {
    this.resource = resource;
    this.kind = kind;
    this.stored = stored;
    this.type = type;

    /** They include those of classes that were chosen before, so that going back to one loses nothing. */
    this.values = values;
  }

  /** The fields that the form has. */
  get fields() {
    // With too many links their ids are left out, and an empty list in their place would remove them all.
    const isCut = (/** @type {Field} */ field) =>
      at(this.stored, field.token) !== undefined && at(this.stored, field.name) === undefined;
    return this.type.fields.filter(
      (field) => field.isWritable && !isCut(field) && !(field.isFixed && this.#isStored(field)),
    );
  }

  /** The fields of the stored class that have a value, and that the chosen class lacks. */
  get lost() {
    const own = classOf(this.resource, this.stored).fields.filter(
      (field) => field.isWritable && at(this.stored, field.name) !== undefined,
    );
    return own.filter((field) => !this.type.fields.some(({ path }) => path === field.path));
  }

  get changes() {
    const fields = this.fields;
    const before = rowOf(
      fields.filter((field) => this.#isStored(field)).map(({ name }) => [name, at(this.stored, name)]),
    );
    return changesBetween(fields, before, this.values);
  }

  /** @param {Row} typed What the editors of its fields hold now. */
  take(typed) {
    this.values = rowOf(
      Object.entries({ ...this.values, ...Object.fromEntries(this.fields.map(({ name }) => [name, at(typed, name)])) }),
    );
  }

  /** An update sends only what changed, and the etag that it was read with. */
  toCall() {
    const { resource, kind, stored, type, changes } = this;
    const values = kind === "Create" ? {} : { id: idOf(resource, stored) };
    const isPut = plan(resource, kind, values, changes).route.verb === "PUT";
    const after = withChanges(type.fields, stored ?? {}, changes);

    // A field that a PUT leaves out takes its initial value, so an empty one is named.
    const whole = (/** @type {Field} */ { name, isNullable, isList, isMap }) =>
      at(after, name) ?? (isNullable && !isList && !isMap ? null : undefined);
    const sent = isPut
      ? rowOf(type.fields.filter((field) => field.isWritable).map((field) => [field.name, whole(field)]))
      : changes;
    const { discriminator = "", etag = "" } = resource;
    const named = discriminator && (kind !== "Update" || isPut) ? type.name : undefined;
    return plan(
      resource,
      kind,
      values,
      rowOf([[discriminator, named], ...Object.entries(sent), [etag, at(stored, etag)]]),
      type,
    );
  }

  /**
   * Lays the typed changes over a newer row.
   * @param {Row} newer
   * @returns The fields that someone else changed too, and the typed values that the row's new class has no field for.
   */
  rebase(newer) {
    const [fields, changes, older] = [this.fields, this.changes, this.stored];
    const mine = fields.filter(({ name }) => at(changes, name) !== undefined);
    this.stored = newer;
    this.values = withChanges(fields, newer, changes);
    this.type = this.kind === "Update" ? classOf(this.resource, newer) : this.type;
    const isKept = (/** @type {Field} */ field) => this.fields.some(({ name }) => name === field.name);
    const theirs = changesBetween(fields, older, newer);
    const isContested = (/** @type {Field} */ field) => clash(field, at(changes, field.name), at(theirs, field.name));

    return {
      contested: mine.filter((field) => isKept(field) && isContested(field)),
      homeless: mine.filter((field) => !isKept(field)),
    };
  }

  /** Whether the stored row has this field, and not just one of its name. @param {Field} field */
  #isStored(field) {
    return this.kind !== "Create" && classOf(this.resource, this.stored).fields.some(({ path }) => path === field.path);
  }
}
