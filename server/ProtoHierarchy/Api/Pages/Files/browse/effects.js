/** @import { Effect, Resource } from "./model.js" */
import { h } from "../shared/dom.js";
import { send } from "../shared/http.js";
import { href } from "./places.js";
import { can, findResource } from "./schema.js";

/** What removing a row for good would do to others. @param {Resource} resource @param {string} id @returns {Promise<Effect[]>} */
export async function effectsOf(resource, id) {
  const query = new URLSearchParams({ resource: resource.key, id });
  return JSON.parse(await send(new URL(`effects.json?${query}`, location.href)));
}

/** @param {Effect[]} effects */
export const effectList = (effects) =>
  h(
    "ul",
    { class: "effects" },
    effects.map((effect) => h("li", {}, rowsOf(effect), ` ${effect.outcome}.`)),
  );

/** @param {Effect} effect */
function rowsOf({ resource: key, rows, ways, countsDeleted }) {
  const resource = findResource(key);
  const way = resource && ways.find(([name]) => can(resource, "List", name));
  const showDeleted = countsDeleted ? "true" : "";
  return way ? h("a", { href: href(resource, "list", { [way[0]]: way[1], showDeleted }) }, rows) : rows;
}
