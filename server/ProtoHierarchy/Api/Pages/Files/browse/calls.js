/** @import { Call, Class, Field, Kind, Resource, Route, Row } from "./model.js" */
import { Refusal, send } from "../shared/http.js";
import { at, isRow, itemsOf, parse, rowOf } from "./json.js";
import { can, model } from "./schema.js";
import { withZeros } from "./zeros.js";

/** @param {Route} route */
const variablesOf = (route) => [...route.template.matchAll(/\{(.*?)\}/g)].map((match) => String(match[1]));

/**
 * Chooses the route that takes the most of the values in its path, and drops the parameters that the request lacks.
 * @param {Resource} resource
 * @param {Kind} kind
 * @param {Row} values
 * @param {Row} [row]
 * @param {Class} [type]
 * @returns {Call}
 */
export function plan(resource, kind, values, row, type) {
  const routes = resource.routes.filter((route) => route.kind === kind);
  // A wrong parent in a create's body is told beside its field, and one in its path is only a 404.
  const weight = kind === "Create" ? -2 : 2;
  const rank = (/** @type {Route} */ route) => variablesOf(route).length * weight + (route.verb === "PUT" ? 0 : 1);
  const route = routes
    .filter((route) => variablesOf(route).every((name) => (at(values, name) ?? at(row, name)) !== undefined))
    .sort((one, other) => rank(other) - rank(one))[0];
  if (!route) {
    throw new Error(
      routes[0]
        ? `This needs a ${variablesOf(routes[0]).join(" and a ")}. Start from the row that these belong to.`
        : `The service has no ${kind} method for ${resource.title.toLowerCase()} that you may use.`,
    );
  }
  const known = [...route.takes, ...variablesOf(route)];
  return {
    resource,
    route,
    row,
    type,
    parameters: rowOf(Object.entries(values).filter(([name]) => known.includes(name))),
  };
}

/** The HTTP request of a call, with its query apart. @param {Call} call */
export function toHttp({ route, parameters, row, items }) {
  const variables = variablesOf(route);
  const rest = Object.entries(parameters).filter(([name]) => !variables.includes(name));
  const query = route.bodyIsRequest ? [] : rest.map(([name, value]) => [name, String(value)]);
  const path = route.template.replace(/\{(.*?)\}/g, (_, name) => {
    const value = String(at(parameters, name) ?? at(row, name));

    // What no path can hold goes into the query, with a dash in its place.
    if (/^\.{0,2}$|:[A-Za-z]+$/.test(value)) {
      query.push([name, value]);
      return "-";
    }
    return encodeURIComponent(value).replaceAll("%2C", ",");
  });
  const body = route.bodyIsRequest
    ? rowOf([...rest, [route.holder ?? "", row ?? items?.map((item) => item.row)]])
    : row;
  return { method: route.verb, url: new URL(`${model.root}.${path}`, location.href), query, body };
}

/** @param {Call} call @param {boolean} [isQuiet] */
export async function run(call, isQuiet) {
  const { method, url, query, body } = toHttp(call);
  url.search = String(new URLSearchParams(query));
  const answer = parse(await send(url, { method, body: body && JSON.stringify(body), isQuiet }));
  return call.route.page ? answer : withZeros(call.resource, answer, () => true);
}

/** The rows in the answer of a list. @param {Call} call @param {Row} page */
export function rowsIn({ resource, route, parameters }, page) {
  const isFull = parameters.view === "FULL" || !route.takes.includes("view");
  const wasRead = (/** @type {Field} */ field) =>
    parameters.readMask === "*" || (!field.isLeftOut && (isFull || !field.isFullOnly));
  return itemsOf(at(page, route.page))
    .filter(isRow)
    .map((row) => withZeros(resource, row, wasRead));
}

/** @param {Resource} resource @param {string} id */
export const reading = (resource, id, withDeleted = false) =>
  plan(resource, "Get", { id, showDeleted: withDeleted || undefined });

/** Gets a row, a deleted one too. @param {Resource} resource @param {string} id */
export async function fetchRow(resource, id) {
  const live = reading(resource, id);
  try {
    return { call: live, row: await run(live), isDeleted: false };
  } catch (error) {
    if (
      !(
        error instanceof Refusal &&
        error.status === 404 &&
        resource.isSoftDeleted &&
        can(resource, "Get", "showDeleted")
      )
    ) {
      throw error;
    }
    const call = reading(resource, id, true);
    return { call, row: await run(call), isDeleted: true };
  }
}
