/** @import { Resource, View } from "./model.js" */
import { askForKey, caller, onNewCaller } from "../shared/credentials.js";
import { button, fill, h } from "../shared/dom.js";
import { batchView } from "./batchform.js";
import { keepEarlierChoices, markDrawn } from "./choices.js";
import { listView } from "./list.js";
import { follow } from "./live.js";
import { failure, heading, trail } from "./parts.js";
import { currentPlace, href } from "./places.js";
import { rowView } from "./row.js";
import { findResource, loadModel, model, narrowTo } from "./schema.js";
import { summaryView } from "./summary.js";
import { createView, editView, reclassifyView } from "./writes.js";

/** @type {Map<string, (resource: Resource, values: Record<string, string>) => Promise<View>>} */
const views = new Map(
  Object.entries({
    list: listView,
    row: rowView,
    new: createView,
    edit: editView,
    reclassify: reclassifyView,
    batch: batchView,
    summary: summaryView,
  }),
);

const header = /** @type {HTMLElement} */ (document.querySelector("header"));
const main = /** @type {HTMLElement} */ (document.querySelector("main"));

/**
 * The views that hold typing. Coming back to one with the same key and headers finds it as it was left.
 * @type {{ address: string, caller: string, view: View }[]}
 */
let unsaved = [];

let [latest, shown] = [0, ""];

async function navigate() {
  keepEarlierChoices();
  const [turn, address, typed] = [++latest, location.hash, new Map(boxes().map((box) => [box.id, box.value]))];
  main.ariaBusy = "true";
  const typedHere = () => unsaved.filter((own) => own.address === address && own.view.typing?.isDirty());
  const kept = typedHere().find((own) => own.caller === caller())?.view;
  const view = kept ?? (await load().catch((error) => failed(error)));
  if (turn !== latest) {
    return;
  }
  if (!kept) {
    const earlier = typedHere().at(-1)?.view.typing;
    earlier && view.typing?.offer(earlier);
    unsaved = [...unsaved.filter((own) => own.view.typing?.isDirty()), { address, caller: caller(), view }];
  }

  const { key, action, values } = currentPlace();
  const [place, focused] = [[key, action, values.id].join(), document.activeElement?.id ?? ""];
  const typedSince = place === shown ? boxes().filter((box) => box.value !== typed.get(box.id)) : [];
  drawHeader(findResource(key) ?? model.resources[0]);
  fill(main, view.content);
  markDrawn();
  for (const box of boxes()) {
    box.value = typedSince.find(({ id }) => id === box.id)?.value ?? box.value;
  }
  document.title = [view.title, model.title].filter(Boolean).join(" · ");
  if (shown) {
    moveFocus(place === shown ? focused : "");
  }
  shown = place;
  main.ariaBusy = "false";
  follow(view.live);
}

/** Those that a user may type into while the next list loads. */
const boxes = () => [
  .../** @type {NodeListOf<HTMLInputElement>} */ (main.querySelectorAll(".toolbar .controls input")),
];

/** Within one view, as on sorting or paging, the keyboard stays where it was. @param {string} id Of what had it there. */
function moveFocus(id) {
  const isPaging = id.startsWith("page-");
  const same = document.getElementById(id) ?? (isPaging ? main.querySelector(".foot nav > a:last-child") : null);
  if (!same || isPaging) {
    scrollTo(0, 0);
  }
  const next = main.querySelector(".toolbar [aria-invalid]") ?? same ?? main.querySelector("h1");
  /** @type {HTMLElement | null} */ (next)?.focus({ preventScroll: isPaging });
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
      button("API key", () => askForKey()),
    ),
  );
}

addEventListener("hashchange", ({ isTrusted }) => {
  // A question was about the view that is left.
  for (const dialog of isTrusted ? document.querySelectorAll("dialog") : []) {
    dialog.close();
  }
  navigate();
});
onNewCaller(() => {
  fill(main);
  navigate();
});
addEventListener("beforeunload", (event) => {
  if (unsaved.some(({ view }) => view.typing?.isDirty())) {
    event.preventDefault();
  }
});
navigate();
