/** @import { Field, Row } from "./model.js" */
import { button, fill, h, newId } from "../shared/dom.js";
import { at } from "./json.js";
import { findNamed, findQuietly, nameOf } from "./names.js";
import { quote } from "./places.js";
import { can, findResource, labelField, labelOf } from "./schema.js";

/** @type {WeakMap<Element, () => Promise<void>>} */
const resolvers = new WeakMap();

/** Turns each name that is typed in a reference of this form into its key. @param {HTMLElement} form */
export const resolveNames = (form) =>
  Promise.all([...form.querySelectorAll("input")].map((input) => resolvers.get(input)?.()));

/**
 * Offers the rows that a foreign key can refer to, found by their names, and names the one that it holds.
 * @param {Field} field
 * @param {HTMLInputElement} input
 * @returns {{ element: HTMLElement, problem: () => string }} The problem is that of a name with no row, or several.
 */
export function suggest(field, input) {
  const target = findResource(field.target);
  if (!target || !can(target, "List")) {
    return { element: input, problem: () => "" };
  }
  const [options, chosen, matches] = [
    h("datalist", { id: newId() }),
    h("bdi", { class: "dim" }),
    h("div", { class: "matches" }),
  ];
  const [by, label] = [field.targetField ?? "id", labelField(target)?.name];
  const keyOf = (/** @type {Row} */ row) => String(at(row, by) ?? "");
  const mayBeKey = (/** @type {string} */ text) =>
    text !== "" && (field.type !== "integer" || /^\s*-?\d+\s*$/.test(text));

  /** The text that was last looked up. A key that the form began with never is, since its row may be hidden. */
  let last = { text: mayBeKey(input.value) ? input.value : "", done: Promise.resolve(), problem: "" };

  const take = (/** @type {Row} */ row) => {
    input.value = keyOf(row);
    last = { text: input.value, done: Promise.resolve(), problem: "" };
    input.dispatchEvent(new Event("input", { bubbles: true }));
    fill(chosen, labelOf(target, row));
  };

  const lookUp = async (/** @type {string} */ text) => {
    const rows = mayBeKey(text) && (await nameOf(target, by, text)) ? [] : await findNamed(target, text);
    if (input.value !== text) {
      return;
    }
    if (rows.length > 1) {
      const choice = (/** @type {Row} */ row) =>
        button(`${labelOf(target, row)} (${by} ${keyOf(row)})`, () => {
          take(row);
          input.focus();
        });
      fill(matches, `${rows.length} have this name:`, rows.map(choice));
      last.problem = "Choose which one you mean.";
    } else if (rows[0]) {
      take(rows[0]);
    } else if (!mayBeKey(text)) {
      last.problem = `No ${target.noun} was found with this ${label}.`;
    }
  };

  const resolve = () => {
    const text = input.value;
    if (label && text !== last.text && text.trim() !== "") {
      last = { text, done: lookUp(text), problem: "" };
    }
    return last.done;
  };

  const update = async () => {
    const text = input.value;
    const [name, rows] = await Promise.all([
      mayBeKey(text) && nameOf(target, by, text),
      document.activeElement === input
        ? findQuietly(target, text && label ? `${label}:${quote(text)}` : undefined)
        : [],
    ]);
    if (input.value === text) {
      fill(chosen, name);
      fill(
        options,
        rows.map((row) => h("option", { value: keyOf(row) }, labelOf(target, row))),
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
  input.addEventListener("input", () => {
    // Text that comes back after another is looked up anew.
    last = last.text === input.value ? last : { text: "", done: Promise.resolve(), problem: "" };
    fill(matches);
    fill(chosen);
    soon();
  });
  input.addEventListener("focus", soon);
  input.addEventListener("change", resolve);
  resolvers.set(input, resolve);
  update();
  return { element: h("div", { class: "reference" }, input, options, chosen, matches), problem: () => last.problem };
}
