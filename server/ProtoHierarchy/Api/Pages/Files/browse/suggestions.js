/** @import { Field } from "./model.js" */
import { fill, h, newId } from "../shared/dom.js";
import { at } from "./json.js";
import { findQuietly, nameOf } from "./names.js";
import { quote } from "./places.js";
import { can, findResource, labelField, labelOf } from "./schema.js";

/**
 * Offers the rows that a foreign key can refer to, found by their names, and names the one that it holds.
 * @param {Field} field
 * @param {HTMLInputElement} input
 */
export function suggest(field, input) {
  const target = findResource(field.target);
  if (!target || !can(target, "List")) {
    return input;
  }
  const [options, chosen] = [h("datalist", { id: newId() }), h("bdi", { class: "dim" })];
  const [by, label] = [field.targetField ?? "id", labelField(target)?.name];

  /** The key of the one row that has the typed name, unless that text is itself a key. @type {{ text: string, key: string } | undefined} */
  let meant;

  const update = async () => {
    const text = input.value;
    const isKey = text !== "" && (field.type === "string" || /^-?\d+$/.test(text));
    const [name, rows] = await Promise.all([
      isKey && nameOf(target, by, text),
      document.activeElement === input
        ? findQuietly(target, text && label ? `${label}:${quote(text)}` : undefined)
        : [],
    ]);
    if (input.value === text) {
      const named = rows.filter((row) => labelOf(target, row) === text);
      meant = !name && named.length === 1 ? { text, key: String(at(named[0], by) ?? "") } : undefined;
      fill(chosen, name);
      fill(
        options,
        rows.map((row) => h("option", { value: String(at(row, by) ?? "") }, labelOf(target, row))),
      );
    }
  };

  let waiting = 0;
  const soon = () => {
    clearTimeout(waiting);
    waiting = setTimeout(update, 200);
  };
  input.setAttribute("list", options.id);
  input.classList.add("short");
  input.placeholder = label ? `${by}, or find by ${label}` : "";
  input.addEventListener("input", soon);
  input.addEventListener("focus", soon);
  input.addEventListener("change", () => {
    if (meant?.text === input.value) {
      input.value = meant.key;
      input.dispatchEvent(new Event("input", { bubbles: true }));
    }
  });
  update();
  return h("div", { class: "reference" }, input, options, chosen);
}
