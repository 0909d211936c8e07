/** @import { Editor, Field, Row, Value } from "./model.js" */
import { button, fill, h, newId } from "../shared/dom.js";
import { scalarEditor } from "./inputs.js";
import { at, isRow, itemsOf, rowOf, same } from "./json.js";
import { isPlain, itemField } from "./schema.js";

/** The editors of some fields, each with its label and a place for its errors. @param {Field[]} fields @param {Value | undefined} row */
export function fieldEditors(fields, row) {
  const editors = fields.map((field) => ({ field, ...editorOf(field, at(row, field.name)) }));
  return {
    elements: editors.map(({ field, element }) => labelled(field, element)),
    /** @returns {Row} */
    read: () => rowOf(editors.map(({ field, read }) => [field.name, read()])),
  };
}

/** @param {Field} field @param {Value | undefined} value @returns {Editor} */
function editorOf(field, value) {
  if (field.isFlags) {
    return flagsEditor(field, value);
  }
  if (field.isList || field.isMap) {
    return itemsEditor(field, value);
  }
  return field.parts ? objectEditor(field, value) : scalarEditor(field, value);
}

/** @param {Field} field @param {HTMLElement} element */
function labelled(field, element) {
  const id = newId();
  const name = [field.name, field.isRequired && h("span", { class: "required" }, " required")];
  const hint = [field.description, field.type === "date-time" && "In UTC."].filter(Boolean).join(" ");
  const notes = [
    h("p", { class: "problem", id: `${id}-problem` }),
    hint && h("p", { class: "hint", id: `${id}-hint` }, hint),
  ];
  const described = `${id}-problem${hint ? ` ${id}-hint` : ""}`;
  const attributes = { class: "field", "data-step": field.name };
  if (!isPlain(field)) {
    const group = { ...attributes, role: "group", "aria-labelledby": id, "aria-describedby": described };
    return h("div", group, h("span", { id, class: "name" }, name), h("div", {}, element, notes));
  }
  const input = element.querySelector("input") ?? element;
  Object.assign(input, { id, ariaRequired: String(Boolean(field.isRequired)) }).setAttribute(
    "aria-describedby",
    described,
  );
  return h("div", attributes, h("label", { for: id, class: "name" }, name), h("div", {}, element, notes));
}

/** @param {Field} field @param {Value | undefined} value @returns {Editor} */
function objectEditor(field, value) {
  const parts = field.parts?.filter((part) => part.isWritable) ?? [];
  const element = h("div", { class: "object" });

  /** @param {Value | undefined} start */
  function draw(start) {
    const editors = fieldEditors(parts, start);
    const first = editors.read();
    fill(
      element,
      editors.elements,
      field.isNullable && start !== undefined && button("Clear", clear, { "aria-label": `Clear ${field.name}` }),
    );
    return () => {
      const row = editors.read();
      return same(row, first) ? start : row;
    };
  }

  function clear() {
    read = draw(undefined);
    /** @type {HTMLElement | null} */ (element.querySelector("input, select, textarea, button"))?.focus();
    element.dispatchEvent(new Event("input", { bubbles: true }));
  }

  let read = draw(value);
  return { element, read: () => read() };
}

/** @param {Field} field @param {Value | undefined} value @returns {Editor} */
function flagsEditor(field, value) {
  const set = itemsOf(value).map(String);
  const names = new Set([...Object.keys(field.choices ?? {}), ...set]);
  const boxes = [...names].map((name) => h("input", { type: "checkbox", value: name, checked: set.includes(name) }));
  const read = () => {
    const checked = boxes.filter((box) => box.checked).map((box) => box.value);
    return boxes.every((box) => box.checked === box.defaultChecked) ? value : checked;
  };
  return {
    element: h(
      "div",
      { class: "boxes" },
      boxes.map((box) => h("label", { class: "check" }, box, box.value)),
    ),
    read,
  };
}

/** A list or a map, with a line for each item. @param {Field} field @param {Value | undefined} value @returns {Editor} */
function itemsEditor(field, value) {
  /** @type {{ key: Editor, item: Editor, line: HTMLElement }[]} */
  const lines = [];
  const more = button("Add", () => changed(add(undefined, undefined)), { "aria-label": `Add to ${field.name}` });
  const element = h("div", { class: "lines" }, more);

  /** @param {string | undefined} name @param {Value | undefined} held */
  function add(name, held) {
    const [key, item] = [
      scalarEditor({ name: "key", path: "", owner: "", type: "string" }, name),
      editorOf(itemField(field), held),
    ];
    const remove = () => {
      lines.splice(
        lines.findIndex((other) => other.item === item),
        1,
      );
      line.remove();
      changed(element);
    };
    const line = h(
      "div",
      { class: "line" },
      field.isMap && key.element,
      item.element,
      button("Remove", remove),
      h("p", { class: "problem" }),
    );
    lines.push({ key, item, line });
    more.before(line);
    return line;
  }

  function number() {
    for (const [index, { key, item, line }] of lines.entries()) {
      const name = `${field.name} ${index + 1}`;
      line.dataset.step = `[${index}]`;
      key.element.ariaLabel = `Key of ${name}`;
      const input = field.parts
        ? Object.assign(item.element, { role: "group" })
        : (item.element.querySelector("input") ?? item.element);
      input.ariaLabel = name;
      line.querySelector(":scope > button")?.setAttribute("aria-label", `Remove ${name}`);
    }
  }

  /** @param {HTMLElement} place Where the focus goes. */
  function changed(place) {
    number();
    /** @type {HTMLElement} */ (
      place === element ? more : place.querySelector("input, select, textarea, button")
    ).focus();
    element.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function read() {
    // An empty line is sent as it is, so that the server can say whether it may be.
    const items = lines.map(({ item }) => item.read() ?? (field.parts ? {} : ""));
    const keys = lines.map(({ key }) => String(key.read() ?? ""));
    for (const [index, { key }] of lines.entries()) {
      const isRepeated = field.isMap && keys.indexOf(keys[index] ?? "") < index;
      /** @type {HTMLInputElement} */ (key.element).setCustomValidity(isRepeated ? "This key is there twice." : "");
    }
    if (lines.length === 0) {
      return undefined;
    }
    return field.isMap ? rowOf(keys.map((key, index) => [key, items[index]])) : items;
  }

  for (const [name, held] of Object.entries(isRow(value) ? value : itemsOf(value))) {
    add(name, held);
  }
  number();
  return { element, read };
}
