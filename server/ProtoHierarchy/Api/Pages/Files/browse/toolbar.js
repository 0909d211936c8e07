/** @import { Field, Resource } from "./model.js" */
/** @typedef {(changes: Record<string, string | undefined>) => void} Change */
import { button, form, h } from "../shared/dom.js";
import { possibleColumns } from "./columns.js";
import { filterBox } from "./filter.js";
import { can, lineage } from "./schema.js";
import { readOrder, sortKeys } from "./sorting.js";

/**
 * A list of choices whose value is part of the view's address.
 * @param {string} name
 * @param {string} label
 * @param {string[][]} options Each a value and its text.
 * @param {string | undefined} chosen
 * @param {Change} change
 */
export function chooser(name, label, options, chosen = "", change) {
  const all = options.some(([value]) => value === chosen) ? options : [...options, [chosen, chosen]];
  const choices = all.map(([value, text]) => h("option", { value, selected: value === chosen }, text));
  const select = h("select", { id: `choose-${name}`, "aria-label": label }, choices);
  select.addEventListener("change", () => change({ [name]: select.value }));
  return select;
}

/**
 * The controls that choose a list's rows and columns.
 * @param {Resource} resource
 * @param {Record<string, string>} values
 * @param {Field[]} columns
 * @param {Change} go
 */
export function toolbar(resource, values, columns, go) {
  const filter = filterBox(resource, values.filter ?? "");
  const hasFilter = can(resource, "List", "filter");

  /** Any change takes along what is typed in the filter. @type {Change} */
  const change = (changes) => go({ filter: filter.input.value.trim(), ...changes });
  const classes = resource.classes
    .slice(1)
    .map((type) => [type.name, "\u2003".repeat(lineage(resource, type).length - 2) + type.name]);
  const queries = resource.queries.map((name) => [name, name]);
  const deleted = [
    ["", "Without deleted"],
    ["true", "With deleted"],
    ...(hasFilter && resource.deleteTime ? [["only", "Only deleted"]] : []),
  ];

  const element = form(
    { class: "toolbar", role: "search" },
    () => change({}),
    h(
      "div",
      { class: "controls" },
      hasFilter && h("div", { class: "search" }, filter.input, h("button", { id: "apply" }, "Filter")),
      hasFilter &&
        classes.length > 0 &&
        chooser("class", "Class", [["", "All classes"], ...classes], values.class, change),
      queries.length > 0 &&
        can(resource, "List", "query") &&
        chooser("query", "Named query", [["", "No named query"], ...queries], values.query, change),
      can(resource, "List", "showDeleted") &&
        chooser("showDeleted", "Deleted rows", deleted, values.showDeleted, change),
    ),
    filter.problem,
    h(
      "div",
      { class: "extras" },
      hasFilter && h("details", { class: "help" }, h("summary", {}, "Filter syntax"), filter.help),
      columnChooser(resource, columns, change),
      can(resource, "List", "orderBy") && orderChooser(resource, values, change),
    ),
  );
  return { element, filter };
}

/** @param {Resource} resource @param {Record<string, string>} values @param {Change} change */
function orderChooser(resource, values, change) {
  const { key, isDescending } = readOrder(values.orderBy ?? "");
  const keys = sortKeys(
    resource,
    resource.classes.find(({ name }) => name === values.class),
  );
  const reverse = () => change({ orderBy: isDescending ? key : `${key} desc` });
  return h(
    "div",
    { class: "order" },
    chooser("orderBy", "Sort by", [["", "Not sorted"], ...keys.map((own) => [own, `By ${own}`])], key, change),
    key &&
      button(isDescending ? "↓" : "↑", reverse, {
        id: "reverse",
        "aria-label": "Descending",
        "aria-pressed": String(isDescending),
      }),
  );
}

/** @param {Resource} resource @param {Field[]} columns @param {Change} change */
function columnChooser(resource, columns, change) {
  const boxes = possibleColumns(resource).map((field) =>
    h("input", { id: `column-${field.name}`, type: "checkbox", value: field.name, checked: columns.includes(field) }),
  );
  const onchange = () =>
    change({ columns: ["id", ...boxes.filter((box) => box.checked).map((box) => box.value)].join() });

  // The view is drawn anew on each change, and the list must stay open for the next.
  const open = document.querySelector("#columns[open]") !== null;
  const labels = boxes.map((box) => h("label", { class: "check" }, box, box.value));
  return h(
    "details",
    { id: "columns", open },
    h("summary", {}, "Columns"),
    h("div", { class: "boxes", onchange }, labels),
  );
}
