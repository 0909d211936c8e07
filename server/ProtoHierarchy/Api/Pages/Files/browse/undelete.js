/** @import { Resource, Row } from "./model.js" */
import { button, h } from "../shared/dom.js";
import { plan, run } from "./calls.js";
import { commandLines } from "./commands.js";
import { confirm, naming } from "./confirm.js";
import { leaving } from "./places.js";
import { can, labelOf } from "./schema.js";

/** @param {Resource} resource @param {Row} row */
export const undeleteCall = (resource, row) => plan(resource, "Undelete", naming(resource, row));

/** @param {Resource} resource @param {Row} row */
export function undeleteButton(resource, row) {
  const undelete = async () => {
    const [label, call, lines, leave] = [
      labelOf(resource, row),
      undeleteCall(resource, row),
      commandLines(),
      leaving(),
    ];
    lines.show(call);
    const act = () =>
      run(call).then(
        () => `Restored ${label}.`,
        (error) => (error.reason === "NOT_DELETED" ? `${label} was already restored.` : Promise.reject(error)),
      );
    const news = await confirm(
      `Undelete ${label}?`,
      h("button", { class: "primary" }, "Undelete"),
      act,
      null,
      lines.element,
    );
    if (news) {
      leave(location.hash, news);
    }
  };
  return can(resource, "Undelete") && button("Undelete", undelete, { class: "primary" });
}
