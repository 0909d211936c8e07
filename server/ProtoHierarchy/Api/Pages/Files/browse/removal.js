/** @import { Resource, Row } from "./model.js" */
import { ask } from "../shared/dialog.js";
import { button, fill, h } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { plan, run } from "./calls.js";
import { commandLines } from "./commands.js";
import { at } from "./json.js";
import { failure } from "./parts.js";
import { go, href } from "./places.js";
import { can, idOf, labelOf } from "./schema.js";

/** Only the row that the user saw is changed. @param {Resource} resource @param {Row} row */
const naming = (resource, row) => ({ id: idOf(resource, row), etag: at(row, resource.etag) });

/** @param {Resource} resource @param {Row} row @param {boolean} isDeleted */
export function deleteButton(resource, row, isDeleted) {
  const label = isDeleted ? "Delete for good" : "Delete";
  return (
    can(resource, "Delete", isDeleted ? "purge" : undefined) &&
    button(label, () => remove(resource, row, isDeleted), { class: "danger" })
  );
}

/** @param {Resource} resource @param {Row} row */
export function undeleteButton(resource, row) {
  const undelete = async () => {
    const lines = commandLines();
    const call = plan(resource, "Undelete", naming(resource, row));
    lines.show(call);
    if (
      await confirm(
        `Undelete ${labelOf(resource, row)}?`,
        h("button", { class: "primary" }, "Undelete"),
        () => run(call),
        lines.element,
      )
    ) {
      go(location.hash, `Restored ${labelOf(resource, row)}.`);
    }
  };
  return can(resource, "Undelete") && button("Undelete", undelete, { class: "primary" });
}

/** @param {Resource} resource @param {Row} row @param {boolean} isDeleted */
async function remove(resource, row, isDeleted) {
  const [purge, force] = [
    h("input", { type: "checkbox", name: "purge", checked: isDeleted }),
    h("input", { type: "checkbox", name: "force" }),
  ];
  const [lines, effect] = [commandLines(), h("p")];
  const isForGood = () => !resource.isSoftDeleted || purge.checked;
  const call = () =>
    plan(resource, "Delete", {
      ...naming(resource, row),
      purge: purge.checked || undefined,
      force: force.checked || undefined,
    });
  const update = () => {
    lines.show(call());
    fill(effect, !isForGood() && can(resource, "Undelete") ? "It can be undeleted later." : "This cannot be undone.");
  };
  update();

  const options = [
    resource.isSoftDeleted &&
      !isDeleted &&
      can(resource, "Delete", "purge") &&
      h("label", { class: "check", onchange: update }, purge, "Remove it for good"),
    can(resource, "Delete", "force") &&
      h(
        "label",
        { class: "check", onchange: update },
        force,
        "Force: unlink the rows that refer to it, and soft-delete its members if they have that",
      ),
  ];
  const label = labelOf(resource, row);
  if (
    await confirm(`Delete ${label}?`, h("button", { class: "primary danger" }, "Delete"), () => run(call()), [
      effect,
      options,
      lines.element,
    ])
  ) {
    const stays = !isForGood() && can(resource, "Get", "showDeleted");
    go(stays ? location.hash : href(resource, "list"), `Deleted ${label}.`);
  }
}

/** Asks, then acts, and shows a refusal in the dialog. @param {string} title @param {HTMLButtonElement} accept @param {() => Promise<unknown>} act @param {import("../shared/dom.js").Child} content */
async function confirm(title, accept, act, content) {
  const problem = h("div");
  let isStale = false;
  const attempt = () =>
    act().then(
      () => true,
      (error) => {
        isStale = error instanceof Refusal && error.reason === "ETAG_MISMATCH";
        fill(
          problem,
          failure(isStale ? "Someone has changed it since you opened it. Cancel to see it as it is now." : error),
        );
        return false;
      },
    );
  const isDone = await ask(title, accept, attempt, content, problem);
  if (isStale) {
    go(location.hash);
  }
  return isDone;
}
