/** @import { Effect, Resource, Row } from "./model.js" */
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
    button(label, () => remove(resource, row, isDeleted), { class: "danger" })
  );
}

/** @param {Resource} resource @param {Row} row @param {boolean} isDeleted */
async function remove(resource, row, isDeleted) {
  const [label, lines, leave] = [labelOf(resource, row), commandLines(), leaving()];
  const purge = h("input", { type: "checkbox", name: "purge", checked: isDeleted, onchange: () => survey() });
  const force = h("input", { type: "checkbox", name: "force", onchange: () => update() });
  const [accept, summary, others] = [
    h("button", { class: "primary danger" }, "Delete"),
    h("p"),
    h("div", { class: "others" }),
  ];
  const isForGood = () => !resource.isSoftDeleted || purge.checked;
  const call = () =>
    plan(resource, "Delete", {
      ...naming(resource, row),
      purge: purge.checked || undefined,
      force: force.checked || undefined,
    });

  /** What the user has been shown. Undefined until that is known. @type {Effect[] | undefined} */
  let effects;
  const isStopped = () =>
    effects?.some((own) => own.isBlocking || (own.needsForce && !can(resource, "Delete", "force")));
  const needsForce = () => effects?.some((own) => own.needsForce);
  const find = async () => (isForGood() ? effectsOf(resource, idOf(resource, row)) : []);

  function update() {
    lines.show(call());
    fill(summary, !isForGood() && can(resource, "Undelete") ? "It can be undeleted later." : "This cannot be undone.");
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
        : h("p", { class: "dim" }, "Looking for rows that depend on it…"),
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
      // If the request has no etag, only a second look can tell of another's change.
      const seen = can(resource, "Delete", "etag") ? undefined : at(row, resource.etag);
      if (seen && seen !== at(await run(reading(resource, idOf(resource, row), isDeleted)), resource.etag)) {
        throw new Error(stale);
      }
      const now = await find();
      if (JSON.stringify(now) !== JSON.stringify(effects)) {
        present(now);
        throw new Error("The rows that depend on it have changed. Nothing is deleted yet.");
      }
      await run(call());
      return `Deleted ${label}.`;
    } catch (error) {
      if (error instanceof Refusal && error.reason === "NOT_FOUND") {
        return `${label} was already deleted.`;
      }
      if (error instanceof Refusal && error.namesOtherRows) {
        await survey();
        throw new Error("Other rows depend on it. Nothing is deleted yet.");
      }
      throw error;
    }
  }

  survey();
  const forGood =
    resource.isSoftDeleted &&
    !isDeleted &&
    can(resource, "Delete", "purge") &&
    h("label", { class: "check" }, purge, "Remove it for good");
  const news = await confirm(`Delete ${label}?`, accept, act, [summary, forGood, others], lines.element);
  if (news) {
    leave(!isForGood() && can(resource, "Get", "showDeleted") ? location.hash : href(resource, "list"), news);
  }
}
