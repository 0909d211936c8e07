/** @import { Resource } from "./model.js" */
import { h } from "../shared/dom.js";
import { quote } from "./places.js";
import { can } from "./schema.js";

/** The most that the server looks for at once. */
const most = 16;

/** @param {Resource} resource */
export const canSearch = (resource) => Boolean(resource.isSearched) && can(resource, "List", "filter");

/** A filter's term for each word, and for each phrase in double quotes. No text can make a wrong one. @param {string} text */
export const searchTerms = (text) => [
  ...new Set([...text.matchAll(/"([^"]+)"(?!\S)|\S+/g)].map(([word, phrase]) => quote(phrase ?? word))),
];

/** @param {string} text */
export function searchProblem(text) {
  const { length } = searchTerms(text);
  return length > most
    ? `A search takes up to ${most} words, and this has ${length}. Quote a phrase to make it one.`
    : "";
}

/** @param {string} text */
export const searchBox = (text) =>
  h("input", {
    id: "search",
    type: "search",
    value: text,
    "aria-label": "Search",
    "aria-describedby": "filter-problem",
    "aria-invalid": searchProblem(text) !== "" && "true",
    placeholder: "Search",
    autocomplete: "off",
    dir: "auto",
  });
