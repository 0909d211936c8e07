/** @import { Class, Typing, View } from "./model.js" */
import { fill, form, h } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { classChooser } from "./classes.js";
import { commandLines } from "./commands.js";
import { Draft } from "./draft.js";
import { fieldEditors } from "./editors.js";
import { same } from "./json.js";
import { card, earlierTyping, failure, heading, trail } from "./parts.js";
import { announce, href, leaving } from "./places.js";
import { annotate, clearProblems, findEditor, focusFirstProblem, markUnreadable } from "./problems.js";
import { Saving } from "./saving.js";
import { can, idOf, isCut, labelOf, lineage } from "./schema.js";
import { resolveNames } from "./suggestions.js";
import { badge, isolated, listed, rowLink } from "./values.js";

/** @param {Draft} draft @param {string} title @param {string} action @returns {View} */
export function formView(draft, title, action) {
  const { resource, kind } = draft;
  const [news, groups, lines] = [h("div"), h("div"), commandLines()];
  const back = kind === "Create" ? href(resource, "list") : href(resource, "row", { id: idOf(resource, draft.stored) });
  const saving = new Saving(draft, action, (note) => {
    draw();
    fill(news, note);
    note?.focus();
  });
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
    const cut = draft.type.fields.filter((field) => field.isWritable && isCut(field, draft.stored));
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
      cut.length > 0 &&
        h(
          "div",
          { class: "group kept" },
          "These are too many to edit here, and stay as they are:",
          listed(cut, draft.stored),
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
    const leave = leaving();
    clearProblems(element);
    news.replaceChildren();

    // What was typed while the call is under way would not be stored.
    element.inert = true;
    await resolveNames(element);
    sync();
    const { row, note } = markUnreadable(element) ? {} : ((await saving.attempt().catch(explain)) ?? {});
    if (row) {
      isSettled = true;
      const next = can(resource, "Get") ? href(resource, "row", { id: idOf(resource, row) }) : href(resource, "list");
      leave(next, `${kind === "Create" ? "Created" : "Saved"} ${labelOf(resource, row)}.`);
      return;
    }
    news.append(note ?? "");
    element.inert = false;
    element.isConnected
      ? focusFirstProblem(element)
      : announce(`${title}: not stored. Go back to the form to see why.`);
  }

  /** Each error goes beside its field, and what has none goes on top. @param {unknown} error @returns {undefined} */
  function explain(error) {
    const violations = error instanceof Refusal ? error.violations : [];
    for (const { field = "", description } of violations) {
      const editor = findEditor(element, field);
      editor ? annotate(editor, description) : news.append(failure(description));
    }
    if (violations.length === 0) {
      fill(news, failure(error));
    }
  }

  /** @param {Typing} earlier */
  function offer({ draft, drop }) {
    fill(
      news,
      earlierTyping(async () => draft instanceof Draft && (await saving.adopt(draft)) && drop()),
    );
  }

  const drop = () => {
    isSettled = true;
  };
  const choose = async (/** @type {Class} */ type) => {
    await resolveNames(element);
    sync();
    draft.type = type;
    draw();
  };
  const cancel = h("a", { class: "button", href: back, onclick: drop }, "Cancel");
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
    typing: { draft, drop, offer, isDirty: () => !isSettled && !same(draft.changes, opened) },
  };
}
