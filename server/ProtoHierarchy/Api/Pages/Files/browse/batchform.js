/** @import { Resource, Row, Typing, View } from "./model.js" */
/** @import { Fault, Outcome } from "./batchsaving.js" */
import { button, fill, form, h } from "../shared/dom.js";
import { Batch, clearingOf } from "./batch.js";
import { batchFields } from "./batchfields.js";
import { BatchSaving } from "./batchsaving.js";
import { commandLines } from "./commands.js";
import { itemsOf, parse } from "./json.js";
import { card, earlierTyping, failure, heading, notice, trail } from "./parts.js";
import { announce, href, leaving } from "./places.js";
import { annotate, clearProblems, focusFirstProblem, markUnreadable } from "./problems.js";
import { isDeletedRow, reread } from "./rereading.js";
import { can, counted, idOf, labelField, namesOf } from "./schema.js";
import { resolveNames } from "./suggestions.js";
import { table } from "./table.js";
import { tickedOf } from "./ticks.js";

/** @param {Resource} resource @param {Record<string, string>} values The rows' ids, and the list to go back to. @returns {Promise<View>} */
export async function batchView(resource, { ids = "[]", from = "" }) {
  if (!can(resource, "BatchUpdate")) {
    throw new Error(
      `The service has no method with which you may edit several ${resource.title.toLowerCase()} at once.`,
    );
  }
  const named = [...new Set(itemsOf(parse(ids)).map(String))];
  const rows = (await reread(resource, named, true)).filter((row) => !isDeletedRow(resource, row));
  if (rows.length === 0) {
    throw new Error("These rows have been deleted, or hidden from you.");
  }
  const back = from.startsWith("#/") ? from : href(resource, "list");
  return batchForm(new Batch(resource, rows), back, named.length - rows.length);
}

/** @param {Batch} batch @param {string} back @param {number} missing How many of the ticked rows are gone. @returns {View} */
function batchForm(batch, back, missing) {
  const { resource } = batch;
  const [news, groups, title, shown, lines] = [h("div"), h("div"), h("span"), h("div"), commandLines()];
  const saving = new BatchSaving(batch);
  let fields = batchFields(batch, draw);
  let isSettled = false;

  function draw() {
    const columns = [labelField(resource), ...batch.chosen.map(({ top }) => top)]
      .filter((field) => field !== undefined)
      .filter((field, index, all) => all.findIndex(({ name }) => name === field.name) === index);
    const spared = batch.chosen.map((place) => {
      const ids = batch.spared.filter((own) => own.place === place).map(({ id }) => id);
      const rows = batch.rows.filter((row) => ids.includes(idOf(resource, row)));
      return (
        rows.length > 0 &&
        h("p", { class: "foot spared" }, `${place.name} stays as it is in ${namesOf(resource, rows)}.`)
      );
    });
    fill(title, `Edit ${counted(resource, batch.rows.length)}`);
    fill(shown, table("The rows", resource, batch.rows, columns, { isWhole: true }), spared);
    sync();
  }

  function sync() {
    fields.read();
    lines.show(batch.toCall());
  }

  /** Marks what keeps the form from being sent. */
  function isUnfinished() {
    if (markUnreadable(element)) {
      return true;
    }
    const empty = batch.chosen.filter(({ key }) => batch.values.get(key) === undefined);
    for (const place of empty) {
      const editor = fields.editorOf(place);
      editor &&
        annotate(
          editor,
          clearingOf(place.field) === undefined ? "Enter a value." : "Enter a value, or choose to clear it.",
        );
    }
    const isIdle = empty.length === 0 && batch.toCall().items?.length === 0;
    fill(news, isIdle && failure("Choose a field that there is something to change in."));
    return empty.length > 0 || isIdle;
  }

  async function save() {
    const leave = leaving();
    clearProblems(element);
    fill(news);

    // What was typed while the call is under way would not be stored.
    element.inert = true;
    await resolveNames(element);
    sync();

    /** @type {Outcome} */
    const { saved, note, faults } = isUnfinished()
      ? {}
      : await saving.attempt().catch((error) => ({ note: failure(error) }));
    if (saved !== undefined) {
      isSettled = true;
      tickedOf(resource).clear();
      leave(back, `Saved ${counted(resource, saved)}.`);
      return;
    }
    news.append(note ?? "", faults ? notice("bad", h("p", {}, "Nothing is stored."), faults.map(explain)) : "");
    draw();
    element.inert = false;
    element.isConnected
      ? focusFirstProblem(element)
      : announce(`${title.textContent}: not stored. Go back to the form to see why.`);
  }

  /** Says it beside its field, and gives the same with its rows. @param {Fault} fault */
  function explain({ name, message, rows }) {
    for (const place of batch.chosen.filter((own) => `${name}.`.replace("[", ".").startsWith(`${own.name}.`))) {
      const editor = fields.editorOf(place);
      editor && annotate(editor, message);
    }
    const isOfSome = rows.length > 0 && rows.length < batch.rows.length;
    const line = h(
      "p",
      { class: "fault" },
      h("span", {}, rows.length > 0 && h("strong", {}, `${namesOf(resource, rows)}: `), message),
      isOfSome && button(rows.length > 1 ? "Leave them out" : "Leave it out", () => leaveOut(rows, line)),
    );
    return line;
  }

  /** @param {Row[]} rows @param {HTMLElement} line */
  function leaveOut(rows, line) {
    batch.rows = batch.rows.filter((row) => !rows.includes(row));
    fill(line, `Left out ${namesOf(resource, rows)}. Save again to change the others.`);
    clearProblems(element);
    draw();
    focusFirstProblem(element);
  }

  /** @param {Typing} earlier */
  function offer({ draft, drop }) {
    const adopt = () => {
      batch.values = new Map(draft instanceof Batch ? draft.values : []);
      fields = batchFields(batch, draw);
      fill(groups, fields.element);
      fill(news);
      draw();
      drop();
    };
    fill(news, earlierTyping(adopt));
  }

  const drop = () => {
    isSettled = true;
  };
  const actions = [
    h("button", { class: "primary" }, "Save"),
    h("a", { class: "button", href: back, onclick: drop }, "Cancel"),
  ];
  const element = form(
    { class: "card", "aria-label": "Changes" },
    save,
    fill(
      news,
      missing > 0 &&
        notice("warn", h("p", {}, `Deleted or hidden meanwhile, and left out: ${counted(resource, missing)}.`)),
    ),
    fill(groups, fields.element),
    h("div", { class: "foot" }, h("div", { class: "actions" }, actions)),
  );
  groups.addEventListener("input", sync);
  draw();
  return {
    title: title.textContent,
    content: [
      heading(trail(resource), title),
      element,
      card("The rows as they are now", null, shown),
      card("From a terminal", null, lines.element),
    ],
    typing: {
      draft: batch,
      drop,
      offer,
      isDirty: () => !isSettled && [...batch.values.values()].some((value) => value !== undefined),
    },
  };
}
