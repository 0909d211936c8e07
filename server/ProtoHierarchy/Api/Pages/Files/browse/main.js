/** @import { Resource, View } from "./model.js" */
import { askForKey } from "../shared/credentials.js";
import { button, fill, h } from "../shared/dom.js";
import { listView } from "./list.js";
import { failure, heading, trail } from "./parts.js";
import { currentPlace, href } from "./places.js";
import { rowView } from "./row.js";
import { findResource, loadModel, model, narrowTo } from "./schema.js";
import { createView, editView, reclassifyView } from "./writes.js";

/** @type {Map<string, (resource: Resource, values: Record<string, string>) => Promise<View>>} */
const views = new Map(
  Object.entries({ list: listView, row: rowView, new: createView, edit: editView, reclassify: reclassifyView }),
);

const header = /** @type {HTMLElement} */ (document.querySelector("header"));
const main = /** @type {HTMLElement} */ (document.querySelector("main"));

/** The views that hold typing, by address. Coming back to one finds it as it was left. @type {Map<string, View>} */
const unsaved = new Map();

let [latest, shown] = [0, ""];

async function navigate() {
  const [turn, address] = [++latest, location.hash];
  main.ariaBusy = "true";
  const kept = unsaved.get(address);
  const view = kept?.isDirty?.() ? kept : await load().catch((error) => failed(error));
  if (turn !== latest) {
    return;
  }
  for (const [other, { isDirty }] of unsaved) {
    if (!isDirty?.()) {
      unsaved.delete(other);
    }
  }
  unsaved.set(address, view);

  // Within one view, as on sorting, the keyboard stays where it was.
  const { key, action, values } = currentPlace();
  const [place, focused] = [[key, action, values.id].join(), document.activeElement?.id ?? ""];
  drawHeader(findResource(key) ?? model.resources[0]);
  fill(main, view.content);
  document.title = [view.title, model.title].filter(Boolean).join(" · ");
  if (shown) {
    const wrong = main.querySelector("#filter[aria-invalid]");
    const same = place === shown && !focused.startsWith("page-") ? document.getElementById(focused) : null;
    /** @type {HTMLElement | null} */ (wrong ?? same ?? main.querySelector("h1"))?.focus();
    if (!same) {
      scrollTo(0, 0);
    }
  }
  shown = place;
  main.ariaBusy = "false";
}

async function load() {
  await loadModel();
  const { key, action, values } = currentPlace();
  const [resource, view] = [key ? findResource(key) : model.resources[0], views.get(action)];
  if (!resource || !view) {
    throw new Error(key ? "There is no such page." : "No resource has a standard method with an HTTP route.");
  }
  const isOfRow = resource.hasRules && values.id !== undefined && action !== "new";
  return view(isOfRow ? await narrowTo(resource, String(values.id)) : resource, values);
}

/** @param {unknown} error @returns {View} */
function failed(error) {
  const resource = findResource(currentPlace().key);
  return {
    title: "Cannot show this",
    content: [heading(resource && trail(resource), "Cannot show this"), failure(error, navigate)],
  };
}

/** @param {Resource} [current] */
function drawHeader(current) {
  const links = model.resources.map((resource) =>
    h("a", { href: href(resource, "list"), "aria-current": resource === current && "page" }, resource.title),
  );
  const docs = model.docs && h("a", { href: `${model.root}${model.docs}/index.html` }, "API reference");
  fill(
    header,
    button("Skip to content", () => main.querySelector("h1")?.focus(), { class: "skip" }),
    h(
      "div",
      { class: "brand" },
      h("img", { src: "files/shared/icon.svg", alt: "", width: 26, height: 26 }),
      model.title || "Browse",
    ),
    h("nav", { "aria-label": "Resources" }, links),
    h(
      "div",
      { class: "tools" },
      docs,
      button("API key", () => askForKey().then((given) => (given ? navigate() : undefined))),
    ),
  );
}

addEventListener("hashchange", navigate);
addEventListener("beforeunload", (event) => {
  if ([...unsaved.values()].some((view) => view.isDirty?.())) {
    event.preventDefault();
  }
});
navigate();
