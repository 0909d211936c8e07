/** @import { Batch, Place } from "./batch.js" */
import { fill, h } from "../shared/dom.js";
import { clearingOf, isOnlyCleared } from "./batch.js";
import { fieldEditors } from "./editors.js";
import { at } from "./json.js";
import { badge } from "./values.js";

/** @param {Place} one @param {Place} other */
const overlap = (one, other) => one.key.startsWith(`${other.key}.`) || other.key.startsWith(`${one.key}.`);

/**
 * A box for each field that a batch can change, and an editor for each that is chosen. They keep the batch's values.
 * @param {Batch} batch
 * @param {() => void} onChoice
 */
export function batchFields(batch, onChoice) {
  const { resource, values } = batch;
  const changes = h("div");

  /** @type {Map<Place, ReturnType<typeof changeEditor>>} */
  const editors = new Map();
  const boxes = batch.places.map((place) => {
    const box = h("input", { type: "checkbox", value: place.key, checked: values.has(place.key) });
    box.addEventListener("change", () => {
      box.checked ? values.set(place.key, undefined) : values.delete(place.key);
      batch.spared = batch.spared.filter((own) => own.place !== place);
      draw();
      onChoice();
    });
    return { place, box };
  });

  function draw() {
    for (const { place, box } of boxes) {
      box.disabled = batch.chosen.some((other) => overlap(place, other));
      box.checked ? editors.set(place, editors.get(place) ?? changeEditor(batch, place)) : editors.delete(place);
    }
    fill(
      changes,
      batch.chosen.map((place) => editors.get(place)?.element),
    );
  }

  draw();
  const labels = boxes.map(({ place: { name, top }, box }) =>
    h("label", { class: "check" }, box, name, top.owner !== resource.name && badge(resource, top.owner)),
  );
  const choices = h("div", { class: "boxes", role: "group", "aria-labelledby": "batch-fields" }, labels);
  return {
    element: [h("div", { class: "group" }, h("h2", { id: "batch-fields" }, "Fields to change"), choices), changes],
    read() {
      for (const [place, editor] of editors) {
        values.set(place.key, editor.read());
      }
    },
    editorOf: (/** @type {Place} */ place) => editors.get(place)?.element.querySelector("[data-step]"),
  };
}

/** @param {Batch} batch @param {Place} place */
function changeEditor({ resource, values }, { key, name, field, top }) {
  const [empty, typed] = [clearingOf(field), values.get(key)];
  const editor = fieldEditors([{ ...field, name, isRequired: false, isNullable: true }], {
    [name]: typed === empty ? undefined : typed,
  });
  const clear = h("input", {
    type: "checkbox",
    checked: isOnlyCleared(field) || (empty !== undefined && typed === empty),
    "aria-label": `Clear ${name}`,
    oninput: () => draw(),
  });
  const note = h("div", {}, h("p", { class: "cleared" }, "Will be cleared."), h("p", { class: "problem" }));
  const cleared = h("div", { class: "field", "data-step": name }, h("span", { class: "name" }, name), note);
  const holder = h("div");
  const draw = () => fill(holder, clear.checked ? cleared : editor.elements);
  const aside = h(
    "div",
    { class: "aside" },
    empty !== undefined && !isOnlyCleared(field) && h("label", { class: "check" }, clear, "Clear it"),
    top.owner !== resource.name && h("span", { class: "dim" }, "Only in each ", badge(resource, top.owner)),
  );
  draw();
  return {
    element: h("div", { class: "group change" }, holder, aside),
    read: () => (clear.checked ? empty : at(editor.read(), name)),
  };
}
