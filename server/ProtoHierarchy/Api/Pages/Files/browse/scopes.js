/** @import { Dependents, Kind, Resource, Row } from "./model.js" */
/** @typedef {{ owner: Resource, link: Dependents, key: string }} Scope The row that confines a list. */
import { h } from "../shared/dom.js";
import { at } from "./json.js";
import { href, quote } from "./places.js";
import { allFields, can, findResource, model } from "./schema.js";
import { reference } from "./values.js";

/** By a field of the list's request, or else by a filter. @param {Resource} resource @param {Dependents} link */
const canConfine = (resource, link) =>
  can(resource, "List", link.parameter) || (link.field && can(resource, "List", "filter"));

/** @param {Dependents} link @param {Row} row */
export const keyIn = (link, row) => String(at(row, link.by) ?? 0);

/** The list of the rows that belong to a row, if the service has a way to ask for it. @param {Dependents} link @param {Row} row */
export function hrefOfDependents(link, row) {
  const resource = findResource(link.resource);
  return resource && canConfine(resource, link)
    ? href(resource, "list", { [link.parameter]: keyIn(link, row) })
    : undefined;
}

/** @param {Resource} resource @param {Record<string, string>} values Of a list's address. @returns {Scope[]} */
export const scopesOf = (resource, values) =>
  model.resources.flatMap((owner) =>
    owner.dependents
      .filter(
        (link) =>
          link.resource === resource.key && at(values, link.parameter) !== undefined && canConfine(resource, link),
      )
      .map((link) => ({ owner, link, key: String(values[link.parameter]) })),
  );

/** The fields of a request that confine it, and the tests that stand in for those which it lacks. @param {Resource} resource @param {Kind} kind @param {Scope[]} scopes */
export function testsOf(resource, kind, scopes) {
  const tested = scopes.filter(({ link }) => link.field && !can(resource, kind, link.parameter));
  return {
    tests: tested.map(({ link, key }) => `${link.field}${fieldOf(resource, link)?.isList ? ":" : " = "}${quote(key)}`),
    keys: scopes
      .filter((scope) => !tested.includes(scope))
      .map(({ link, key }) => /** @type {const} */ ([link.parameter, key])),
  };
}

/** Says whose rows a view has. @param {Scope[]} scopes @param {(changes: Record<string, string>) => string} hrefWith */
export const scopeNotes = (scopes, hrefWith) =>
  scopes.map(({ owner, link, key }) =>
    h(
      "p",
      { class: "scope" },
      ["Only those of ", reference(owner, link.by, key), ". "],
      h("a", { href: hrefWith({ [link.parameter]: "" }) }, "Show all"),
    ),
  );

/**
 * The form of a new row that belongs to these rows. Undefined if a create could not say so.
 * @param {Resource} resource
 * @param {{ link: Dependents, key: string }[]} scopes
 * @param {string} [type] Its class.
 */
export function hrefOfNew(resource, scopes, type) {
  const preset = Object.fromEntries(scopes.map(({ link, key }) => [link.field, key]));
  return can(resource, "Create") && scopes.every(({ link }) => fieldOf(resource, link)?.isWritable)
    ? href(resource, "new", { class: type, ...preset })
    : undefined;
}

/** @param {Resource} resource @param {Dependents} link */
const fieldOf = (resource, link) => allFields(resource).find(({ name }) => name === link.field);
