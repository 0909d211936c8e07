/** @import { Effect, Resource } from "./model.js" */
import { h } from "../shared/dom.js";
import { send } from "../shared/http.js";
import { href } from "./places.js";
import { can, findResource } from "./schema.js";

/** What removing rows for good would do to others. Their ids may be too many for an address. @param {Resource} resource @param {string[]} ids @returns {Promise<Effect[]>} */
export async function effectsOf(resource, ids) {
  const url = new URL(`effects.json?${new URLSearchParams({ resource: resource.key })}`, location.href);
  return JSON.parse(await send(url, { method: "POST", body: JSON.stringify(ids) }));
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
