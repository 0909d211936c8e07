/** @import { Field, Resource } from "./model.js" */
/** @typedef {(changes: Record<string, string | undefined>) => void} Change */
import { button, form, h } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { possibleColumns } from "./columns.js";
import { filterBox } from "./filter.js";
import { href } from "./places.js";
import { can, lineage } from "./schema.js";
import { canSearch, searchBox, searchProblem } from "./search.js";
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

/** The links between a list and its summary, which keep what chooses the rows. @param {Resource} resource @param {"list" | "summary"} current @param {Record<string, string>} values */
export function tabs(resource, current, values) {
  const tab = (/** @type {"list" | "summary"} */ action, /** @type {string} */ label) =>
    h(
      "a",
      {
        id: `tab-${action}`,
        href: href(resource, action, { ...values, pageToken: "", before: "" }),
        "aria-current": action === current && "page",
      },
      label,
    );
  return (
    can(resource, "Aggregate", "groupBy") &&
    can(resource, "List") &&
    h("nav", { class: "tabs", "aria-label": "Views" }, tab("list", "Rows"), tab("summary", "Summary"))
  );
}

/**
 * The controls that choose the rows of a list or a summary.
 * @param {Resource} resource
 * @param {Record<string, string>} values
 * @param {Change} go
 * @param {Field[]} [columns] Those of a table, which can then be chosen and sorted by.
 */
export function toolbar(resource, values, go, columns) {
  const [filter, search] = [filterBox(resource, values.filter ?? ""), searchBox(values.search ?? "")];
  const hasFilter = can(resource, "List", "filter");
  const typed = () => ({ search: search.value.trim(), filter: filter.input.value.trim() });
  filter.problem.append(searchProblem(values.search ?? ""));

  /** Any change takes along what is typed. @type {Change} */
  const change = (changes) => go({ ...typed(), ...changes });

  /** Marks the place in the typed filter that an error is about, if it is. @param {Error} error @param {string} sent The whole filter. */
  function pointAt(error, sent) {
    const wrong = error instanceof Refusal && values.filter && error.violations.find(({ field }) => field === "filter");
    wrong && filter.pointAt(wrong.description, sent.length - String(values.filter).length);
    return Boolean(wrong);
  }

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
      canSearch(resource) && search,
      hasFilter && h("div", { class: "search" }, filter.input, h("button", { id: "apply" }, "Apply")),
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
      columns && columnChooser(resource, columns, change),
      columns && can(resource, "List", "orderBy") && orderChooser(resource, values, change),
    ),
  );
  return { element, typed, change, pointAt };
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
