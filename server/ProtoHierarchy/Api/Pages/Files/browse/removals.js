/** @import { Resource, Row } from "./model.js" */
import { button } from "../shared/dom.js";
import { leaving } from "./places.js";
import { remove } from "./removal.js";
import { hasChanged, isDeletedRow, reread } from "./rereading.js";
import { can, counted, idOf, namesOf } from "./schema.js";

/** @param {Resource} resource @param {Map<string, Row>} ticked */
export function batchDeleteButton(resource, ticked) {
  const isDeleted = [...ticked.values()].every((row) => isDeletedRow(resource, row));
  return (
    can(resource, "BatchDelete", isDeleted ? "purge" : undefined) &&
    button(isDeleted ? "Delete for good" : "Delete", () => removeAll(resource, ticked, isDeleted), { class: "danger" })
  );
}

/** @param {Resource} resource @param {Map<string, Row>} ticked @param {boolean} isDeleted */
async function removeAll(resource, ticked, isDeleted) {
  const leave = leaving();

  /** Only a purge has anything to do with a row that is deleted already. @param {boolean} isForGood */
  const ids = (isForGood) =>
    [...ticked].filter(([, row]) => isForGood || !isDeletedRow(resource, row)).map(([id]) => id);

  /** A batch takes no etags, so only a second look can tell of another's change. @param {boolean} isForGood */
  async function lookAgain(isForGood) {
    const now = await reread(resource, [...ticked.keys()], false);
    const changed = now.filter((row) => hasChanged(resource, ticked.get(idOf(resource, row)) ?? {}, row));
    ticked.clear();
    for (const row of now) {
      ticked.set(idOf(resource, row), row);
    }
    const due = changed.filter((row) => ids(isForGood).includes(idOf(resource, row)));
    if (due.length > 0) {
      throw new Error(
        `Someone has changed ${namesOf(resource, due)} meanwhile. Nothing is deleted yet. Cancel to look, or press Delete again.`,
      );
    }
  }

  const done = await remove(resource, {
    kind: "BatchDelete",
    label: (isForGood) => counted(resource, ids(isForGood).length),
    names: (isForGood) =>
      namesOf(
        resource,
        ids(isForGood).map((id) => ticked.get(id) ?? {}),
      ),
    isDeleted,
    ids,
    naming: (isForGood) => ({ ids: ids(isForGood) }),
    lookAgain,
  });
  if (done) {
    ticked.clear();
    leave(location.hash, done.news);
  }
}
