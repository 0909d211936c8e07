import { currentPlace, href } from "./places.js";
import { findResource } from "./schema.js";

/** The place that is on the screen. @type {ReturnType<typeof currentPlace> | undefined} */
let drawn;

/** The one that is being loaded. @type {typeof drawn} */
let awaited;

export function markDrawn() {
  [drawn, awaited] = [currentPlace(), undefined];
}

/** The controls on the screen know nothing of a choice that is still loading, so a second one is laid over it. */
export function keepEarlierChoices() {
  const [next, resource] = [currentPlace(), findResource(currentPlace().key)];
  const isAlike = [drawn, awaited, next].every(
    (place) => place?.key === next.key && ["list", "summary"].includes(place?.action ?? ""),
  );

  // Back and Forward lead to entries that have a state.
  if (resource && drawn && awaited && isAlike && !history.state) {
    const before = drawn.values;
    const changed = Object.keys({ ...before, ...next.values }).filter((name) => before[name] !== next.values[name]);
    const action = next.action === drawn.action ? awaited.action : next.action;
    if (changed.length > 0 || next.action !== drawn.action) {
      const values = {
        ...awaited.values,
        pageToken: "",
        before: "",
        ...Object.fromEntries(changed.map((name) => [name, next.values[name]])),
      };
      history.replaceState(null, "", href(resource, action === "list" ? "list" : "summary", values));
    }
  }
  history.replaceState(true, "");
  awaited = currentPlace();
}
