/** @import { Kind, Resource, Row } from "./model.js" */
import { rowOf } from "./json.js";
import { scopesOf, testsOf } from "./scopes.js";
import { canSearch, searchTerms } from "./search.js";

/**
 * Which rows an address is about, for a table and for its summary alike.
 * @param {Resource} resource
 * @param {Kind} kind The method that is to read them.
 * @param {Record<string, string>} values
 */
export function matching(resource, kind, values) {
  const { class: className, showDeleted, query, search = "", filter: typed = "" } = values;
  const scopes = scopesOf(resource, values);
  const { tests, keys } = testsOf(resource, kind, scopes);

  // The page's own tests go first, so that they cannot change what is wrong with the rest.
  const filter = [
    className && `${resource.discriminator}:${className}`,
    showDeleted === "only" && `${resource.deleteTime}:*`,
    ...tests,
    ...(canSearch(resource) ? searchTerms(search) : []),
    typed,
  ]
    .filter(Boolean)
    .join(" AND ");

  /** @type {Row} */
  const parameters = rowOf([
    ...keys,
    ["query", query || undefined],
    ["filter", filter || undefined],
    ["showDeleted", showDeleted ? true : undefined],
  ]);
  return { parameters, scopes, filter, isNarrowed: Boolean(filter || query || scopes.length > 0) };
}
