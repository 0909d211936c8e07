/** @import { Effect, Resource, Row } from "./model.js" */
/**
 * @typedef {object} Doomed The row or the rows to delete. Which they are may depend on whether they go for good.
 * @property {"Delete" | "BatchDelete"} kind
 * @property {(isForGood: boolean) => string} label
 * @property {(isForGood: boolean) => string} [names]
 * @property {boolean} isDeleted Whether only a purge is left to do.
 * @property {(isForGood: boolean) => string[]} ids
 * @property {(isForGood: boolean) => Row} naming The fields of the request that say which.
 * @property {(isForGood: boolean) => Promise<void>} lookAgain Throws if someone has changed one since the user saw it.
 */
import { button, fill, h } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { plan, reading, run } from "./calls.js";
import { commandLines } from "./commands.js";
import { confirm, naming, stale } from "./confirm.js";
import { effectList, effectsOf } from "./effects.js";
import { at } from "./json.js";
import { href, leaving } from "./places.js";
import { can, idOf, labelOf } from "./schema.js";

/** @param {Resource} resource @param {Row} row @param {boolean} isDeleted */
export function deleteButton(resource, row, isDeleted) {
  const label = isDeleted ? "Delete for good" : "Delete";
  return (
    can(resource, "Delete", isDeleted ? "purge" : undefined) &&
    button(label, () => removeRow(resource, row, isDeleted), { class: "danger" })
  );
}

/** @param {Resource} resource @param {Row} row @param {boolean} isDeleted */
async function removeRow(resource, row, isDeleted) {
  const [id, leave] = [idOf(resource, row), leaving()];

  /** If the request has no etag, only a second look can tell of another's change. */
  async function lookAgain() {
    const seen = can(resource, "Delete", "etag") ? undefined : at(row, resource.etag);
    if (seen && seen !== at(await run(reading(resource, id, isDeleted)), resource.etag)) {
      throw new Error(stale);
    }
  }

  const done = await remove(resource, {
    kind: "Delete",
    label: () => labelOf(resource, row),
    isDeleted,
    ids: () => [id],
    naming: () => naming(resource, row),
    lookAgain,
  });
  if (done) {
    leave(!done.isForGood && can(resource, "Get", "showDeleted") ? location.hash : href(resource, "list"), done.news);
  }
}

/** Shows what a delete would change, asks, and does no more than it showed. Undefined if nothing was deleted. @param {Resource} resource @param {Doomed} doomed */
export async function remove(resource, doomed) {
  const { kind, isDeleted } = doomed;
  const [lines, title, it] = [commandLines(), h("span"), kind === "Delete" ? "it" : "them"];
  const purge = h("input", { type: "checkbox", name: "purge", checked: isDeleted, onchange: () => survey() });
  const force = h("input", { type: "checkbox", name: "force", onchange: () => update() });
  const [accept, names, summary, others] = [
    h("button", { class: "primary danger" }, "Delete"),
    doomed.names && h("p", { class: "dim" }),
    h("p"),
    h("div", { class: "others" }),
  ];
  const isForGood = () => !resource.isSoftDeleted || purge.checked;
  const call = () =>
    plan(resource, kind, {
      ...doomed.naming(isForGood()),
      purge: purge.checked || undefined,
      force: force.checked || undefined,
    });

  /** What the user has been shown. Undefined until that is known. @type {Effect[] | undefined} */
  let effects;
  const isStopped = () => effects?.some((own) => own.isBlocking || (own.needsForce && !can(resource, kind, "force")));
  const needsForce = () => effects?.some((own) => own.needsForce);
  const find = async () => (isForGood() ? effectsOf(resource, doomed.ids(true)) : []);

  function update() {
    lines.show(call());
    fill(title, `Delete ${doomed.label(isForGood())}?`);
    names && fill(names, doomed.names?.(isForGood()));
    const later = `${kind === "Delete" ? "It" : "Each"} can be undeleted later.`;
    fill(summary, !isForGood() && can(resource, "Undelete") ? later : "This cannot be undone.");
    accept.disabled = !effects || Boolean(isStopped() || (needsForce() && !force.checked));
  }

  /** @param {Effect[] | undefined} found */
  function present(found) {
    [effects, force.checked] = [found, false];
    const consent = isStopped()
      ? h("p", {}, "Move or delete them first.")
      : needsForce() && h("label", { class: "check" }, force, "Change these rows too");
    fill(
      others,
      found
        ? found.length > 0 && [effectList(found), consent]
        : h("p", { class: "dim" }, `Looking for rows that depend on ${it}…`),
    );
    update();
  }

  /** If this fails, the second look before the delete says why. */
  async function survey() {
    const asked = isForGood();
    present(undefined);
    const found = await find().catch(() => []);
    if (asked === isForGood()) {
      present(found);
    }
  }

  async function act() {
    try {
      await doomed.lookAgain(isForGood());
      if (doomed.ids(isForGood()).length === 0) {
        return "They were already deleted.";
      }
      const now = await find();
      if (JSON.stringify(now) !== JSON.stringify(effects)) {
        present(now);
        throw new Error(`The rows that depend on ${it} have changed. Nothing is deleted yet.`);
      }

      // A browser closes a dialog at a second Escape, whatever the page says.
      if (!accept.closest("dialog")?.open) {
        throw new Error("Nothing is deleted.");
      }
      await run(call());
      return `Deleted ${doomed.label(isForGood())}.`;
    } catch (error) {
      if (error instanceof Refusal && error.reason === "NOT_FOUND") {
        if (kind === "Delete") {
          return `${doomed.label(true)} was already deleted.`;
        }
        throw new Error(
          "Someone has just deleted one of them. Nothing else is deleted yet. Press Delete again for the rest.",
        );
      }
      if (error instanceof Refusal && error.namesOtherRows) {
        await survey();
        throw new Error(`Other rows depend on ${it}. Nothing is deleted yet.`);
      }
      throw error;
    }
  }

  survey();
  const forGood =
    resource.isSoftDeleted &&
    !isDeleted &&
    can(resource, kind, "purge") &&
    h("label", { class: "check" }, purge, `Remove ${it} for good`);
  const news = await confirm(title, accept, act, [names, summary, forGood, others], lines.element);
  return news ? { news, isForGood: isForGood() } : undefined;
}
