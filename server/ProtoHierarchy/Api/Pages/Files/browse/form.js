/** @import { Class, Field, Row, View } from "./model.js" */
/** @import { Draft } from "./draft.js" */
import { fill, form, h } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { plan, run } from "./calls.js";
import { classChooser } from "./classes.js";
import { commandLines } from "./commands.js";
import { fieldEditors } from "./editors.js";
import { at, same } from "./json.js";
import { card, failure, heading, notice, trail } from "./parts.js";

import { go, href } from "./places.js";
import { annotate, clearProblems, findEditor, focusFirstProblem, markUnreadable } from "./problems.js";
import { can, idOf, labelOf, lineage } from "./schema.js";
import { badge, isolated, rowLink, show } from "./values.js";

/** @param {Field[]} fields @param {Row} row */
const listed = (fields, row) =>
  h(
    "ul",
    {},
    fields.map((field) => h("li", {}, `${field.name}: `, show(field, at(row, field.name), row))),
  );

/** @param {Draft} draft @param {string} title @param {string} action @returns {View} */
export function formView(draft, title, action) {
  const { resource, kind } = draft;
  if (!can(resource, kind)) {
    throw new Error(
      `You cannot ${kind.toLowerCase()} this ${resource.noun} with the key or the sign-in that you have.`,
    );
  }

  const [news, groups, lines] = [h("div"), h("div"), commandLines()];
  const back = kind === "Create" ? href(resource, "list") : href(resource, "row", { id: idOf(resource, draft.stored) });
  const opened = draft.changes;
  let isSettled = false;
  let read = () => ({});

  function draw() {
    const sections = lineage(resource, draft.type)
      .toReversed()
      .map((owner) => ({
        owner,
        ...fieldEditors(
          draft.fields.filter((field) => field.owner === owner.name),
          draft.values,
        ),
      }));
    read = () => Object.assign({}, ...sections.map((section) => section.read()));
    fill(
      groups,
      kind === "Reclassify" &&
        draft.lost.length > 0 &&
        h("div", { class: "group loss" }, "These values will be lost:", listed(draft.lost, draft.stored)),
      sections.map(
        ({ owner, elements }) =>
          elements.length > 0 && h("section", { class: "group" }, h("h2", {}, badge(resource, owner.name)), elements),
      ),
    );
    sync();
  }

  function sync() {
    draft.take(read());
    try {
      lines.show(draft.toCall());
    } catch (error) {
      fill(lines.element, h("p", { class: "nothing" }, /** @type {Error} */ (error).message));
    }
  }

  async function save() {
    sync();
    clearProblems(element);
    news.replaceChildren();
    try {
      if (!markUnreadable(element)) {
        // What was typed while the call is under way would not be stored.
        element.inert = true;
        const row = await run(draft.toCall());
        isSettled = true;
        const next = can(resource, "Get") ? href(resource, "row", { id: idOf(resource, row) }) : href(resource, "list");
        go(next, `${kind === "Create" ? "Created" : "Saved"} ${labelOf(resource, row)}.`);
        return;
      }
    } catch (error) {
      await (error instanceof Refusal && error.reason === "ETAG_MISMATCH" ? catchUp().catch(explain) : explain(error));
    }
    element.inert = false;
    focusFirstProblem(element);
  }

  /** Each error goes beside its field, and what has none goes on top. @param {unknown} error */
  function explain(error) {
    const violations = error instanceof Refusal ? error.violations : [];
    const placed = violations.map(({ field = "", description }) => ({
      description,
      editor: findEditor(element, field),
    }));
    for (const { editor, description } of placed) {
      editor ? annotate(editor, description) : news.append(failure(description));
    }
    if (placed.length === 0) {
      const isUnsure = kind === "Create" && error instanceof Refusal && error.status === 0;
      fill(
        news,
        failure(isUnsure ? `${error.message} It may have been created: look in the list before you try again.` : error),
      );
    }
  }

  async function catchUp() {
    const newer = await run(plan(resource, "Get", { id: idOf(resource, draft.stored) }));
    sync();
    const { contested, homeless } = draft.rebase(newer);
    draw();
    for (const field of contested) {
      const editor = findEditor(element, field.name);
      editor &&
        annotate(editor, ["Someone else set this to: ", show(field, at(newer, field.name), newer) || "nothing"], false);
    }
    const text = `Someone changed this ${resource.noun} while you were editing it. The form now has their changes and yours. ${action} again to store it.`;
    fill(
      news,
      notice(
        "warn",
        h("p", {}, text),
        homeless.length > 0 && [
          h("p", {}, `It is now of class ${draft.type.name}, which has no place for:`),
          listed(homeless, draft.values),
        ],
      ),
    );
  }

  const choose = (/** @type {Class} */ type) => {
    sync();
    draft.type = type;
    draw();
  };
  const cancel = h("a", { class: "button", href: back }, "Cancel");
  cancel.addEventListener("click", () => {
    isSettled = true;
  });
  const element = form(
    { class: "card", "aria-label": title },
    save,
    news,
    kind !== "Update" && resource.discriminator && classChooser(draft, choose),
    groups,
    h("div", { class: "foot" }, h("div", { class: "actions" }, h("button", { class: "primary" }, action), cancel)),
  );
  groups.addEventListener("input", sync);
  draw();

  const top = heading(trail(resource, kind !== "Create" && rowLink(resource, draft.stored)), isolated(title));
  return {
    title,
    content: [top, element, card("From a terminal", null, lines.element)],
    isDirty: () => !isSettled && !same(draft.changes, opened),
  };
}
