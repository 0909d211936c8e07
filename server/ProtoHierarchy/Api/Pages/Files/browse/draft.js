/** @import { Clash, Class, Field, Resource, Row } from "./model.js" */
/** @typedef {"Create" | "Update" | "Reclassify"} Write */
import { plan } from "./calls.js";
import { at, rowOf, same } from "./json.js";
import { changesBetween, clashes, withChanges, withValue } from "./patch.js";
import { classOf, idOf, isCut } from "./schema.js";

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
    // An empty list in the place of links that were left out would remove them all.
    return this.type.fields.filter(
      (field) => field.isWritable && !isCut(field, this.stored) && !(field.isFixed && this.#isStored(field)),
    );
  }

  /** The fields of the stored class that have a value, and that the chosen class lacks. */
  get lost() {
    const own = classOf(this.resource, this.stored).fields.filter(
      (field) => field.isWritable && (at(this.stored, field.name) !== undefined || isCut(field, this.stored)),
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
    const after = withChanges(type.fields, stored, changes);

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

  /** Whether storing it would change nothing. */
  get isStored() {
    return this.type === classOf(this.resource, this.stored) && same(this.changes, {});
  }

  /** Whether a newer row differs from the one that was read, in what can be written. @param {Row} newer */
  isBehind(newer) {
    const type = classOf(this.resource, newer);
    const fields = type.fields.filter((field) => field.isWritable);
    return type !== classOf(this.resource, this.stored) || !same(changesBetween(fields, this.stored, newer), {});
  }

  /**
   * Takes for read what a try that got no answer may have stored. Going back to the old value is then a change.
   * @param {Row[]} tries The values of each.
   * @param {Row} newer
   */
  recall(tries, newer) {
    for (const { name } of this.fields) {
      const [older, mine, theirs] = [this.stored, this.values, newer].map((row) => at(row, name));
      const sent = tries.map((values) => at(values, name));
      if (!same(older, theirs) && sent.some((value) => same(value, theirs))) {
        this.stored = withValue(this.stored, [name], theirs);
      } else if (!same(older, theirs) && !same(sent.at(-1), mine)) {
        this.stored = withValue(this.stored, [name], sent.at(-1));
      }
    }
  }

  /** The fields that someone else changed too, and that the row still has. @param {Row} newer */
  clashesWith(newer) {
    const { fields } = classOf(this.resource, newer);
    const shared = this.fields.filter((field) => fields.some(({ name }) => name === field.name));
    return clashes(shared, { older: this.stored, mine: this.values, theirs: newer });
  }

  /**
   * Lays typed changes over a newer row.
   * @param {Row} newer
   * @param {Clash[]} settled Each with the value that is to stand as `mine`.
   * @param {Draft} [typed] Has the changes.
   * @returns The changed fields that the row now has no place for.
   */
  rebase(newer, settled, typed = this) {
    const { fields, changes, type } = typed;
    const chosen = this.resource.classes.find(({ name }) => name === type.name) ?? this.type;
    this.stored = newer;
    this.type = this.kind === "Update" ? classOf(this.resource, newer) : chosen;
    this.values = settled.reduce(
      (row, { path, mine }) => withValue(row, path, mine),
      withChanges(fields, newer, changes),
    );
    return fields.filter(
      ({ name }) => at(changes, name) !== undefined && !this.fields.some((own) => own.name === name),
    );
  }

  /** Whether the stored row has this field, and not just one of its name. @param {Field} field */
  #isStored(field) {
    return this.kind !== "Create" && classOf(this.resource, this.stored).fields.some(({ path }) => path === field.path);
  }
}
