/** @import { Field, Resource, Row, Value } from "./model.js" */
import { button, fill, h } from "../shared/dom.js";
import { plan, run } from "./calls.js";
import { isRow, itemsOf } from "./json.js";
import { card, failure } from "./parts.js";
import { allFields, can } from "./schema.js";
import { scrolling } from "./table.js";
import { isolated, show } from "./values.js";

const actions = new Map(
  Object.entries({ CREATE: "Created", UPDATE: "Changed", DELETE: "Deleted", UNDELETE: "Restored" }),
);

/** Who changed a row and how, newest first. The row does not wait for it. @param {Resource} resource @param {string} id @param {boolean} isDeleted */
export function historyCard(resource, id, isDeleted) {
  if (!can(resource, "Revisions") || (isDeleted && !can(resource, "Revisions", "showDeleted"))) {
    return null;
  }
  const [body, content, foot] = [h("tbody"), h("div", { "aria-busy": "true" }), h("div")];
  const head = h(
    "tr",
    {},
    ["When", "Who", "What", "Field", "Before", "After"].map((name) => h("th", { scope: "col" }, name)),
  );

  /** @param {Value} [pageToken] */
  async function load(pageToken) {
    fill(foot);
    try {
      const page = await run(
        plan(resource, "Revisions", { id, pageSize: 20, pageToken, showDeleted: isDeleted || undefined }),
        true,
      );
      body.append(
        ...itemsOf(page.revisions)
          .filter(isRow)
          .flatMap((revision) => linesOf(resource, revision)),
      );
      if (!pageToken) {
        fill(
          content,
          body.rows.length > 0
            ? scrolling("History", h("table", { class: "history" }, h("thead", {}, head), body))[0]
            : h("p", { class: "nothing" }, "No change of it is recorded."),
        );
      }
      fill(
        foot,
        Boolean(page.nextPageToken) &&
          h(
            "p",
            { class: "foot" },
            button("Older", () => load(page.nextPageToken)),
          ),
      );
    } catch (error) {
      fill(
        foot,
        failure(error, () => load(pageToken)),
      );
    }
    content.ariaBusy = "false";
    pageToken &&
      /** @type {HTMLElement | null} */ (foot.querySelector("button") ?? content.firstElementChild)?.focus({
        preventScroll: true,
      });
  }

  load();
  return card("History", null, content, foot);
}

/** A line for each field. @param {Resource} resource @param {Row} revision */
function linesOf(resource, revision) {
  const changes = itemsOf(revision.changes).filter(isRow);
  const time = String(revision.time);
  const about = [
    h("time", { datetime: time, title: time }, `${time.slice(0, 10)} ${time.slice(11, 19)} UTC`),
    revision.caller ? isolated(revision.caller) : dim("no name"),
    actions.get(String(revision.action)),
  ].map((content) => h("td", { rowspan: Math.max(changes.length, 1) }, content));
  return (changes.length > 0 ? changes : [{}]).map((change, index) => {
    const field = fieldAt(resource, String(change.field));
    const shown = (/** @type {Value | undefined} */ value) =>
      change.valuesOmitted
        ? dim("not shown")
        : value === undefined
          ? null
          : field
            ? show(field, value)
            : isolated(value);
    return h(
      "tr",
      {},
      index === 0 && about,
      h("td", {}, String(change.field ?? "")),
      h("td", {}, shown(change.before)),
      h("td", {}, shown(change.after)),
    );
  });
}

/** @param {string} text */
const dim = (text) => h("span", { class: "dim" }, text);

/** @param {Resource} resource @param {string} path */
function fieldAt(resource, path) {
  /** @type {Field | undefined} */
  let found;
  for (const [index, name] of path.split(".").entries()) {
    found = (index === 0 ? allFields(resource) : found?.parts)?.find((field) => field.name === name);
  }
  return found;
}
