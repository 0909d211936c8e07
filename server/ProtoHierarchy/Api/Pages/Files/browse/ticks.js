/** @import { Resource, Row } from "./model.js" */
import { caller } from "../shared/credentials.js";
import { button, fill, h } from "../shared/dom.js";
import { announce, href } from "./places.js";
import { batchDeleteButton } from "./removals.js";
import { isDeletedRow } from "./rereading.js";
import { can, idOf, labelOf } from "./schema.js";

/** The most that a batch takes. */
const most = 1000;

/**
 * The ticked rows by id, each as it was last shown. They last through pages and searches of one resource, for one caller.
 * @type {{ owner: string, rows: Map<string, Row> }}
 */
let kept = { owner: "", rows: new Map() };

/** @param {Resource} resource */
export function tickedOf(resource) {
  const owner = `${resource.key} ${caller()}`;
  kept = kept.owner === owner ? kept : { owner, rows: new Map() };
  return kept.rows;
}

/** A box for each row of a page and one for all, and the bar that acts on the ticked rows. @param {Resource} resource @param {Row[]} rows */
export function ticks(resource, rows) {
  const [ticked, count, actions] = [tickedOf(resource), h("span", { role: "status" }), h("div", { class: "actions" })];
  const bar = h("div", { class: "ticked", role: "group", "aria-label": "Ticked rows" }, count, actions);
  const all = h("input", {
    type: "checkbox",
    "aria-label": "Tick all on this page",
    onclick: () => tick(rows, all.checked),
  });
  let last = 0;
  const boxes = rows.map((row, index) => {
    const box = h("input", { type: "checkbox", "aria-label": `Tick ${labelOf(resource, row)}` });
    box.addEventListener("click", ({ shiftKey }) => {
      tick(shiftKey ? rows.slice(Math.min(last, index), Math.max(last, index) + 1) : [row], box.checked);
      last = index;
    });
    return box;
  });
  const isTicked = (/** @type {Row} */ row) => ticked.has(idOf(resource, row));

  /** @param {Row[]} some @param {boolean} isOn */
  function tick(some, isOn) {
    for (const row of some) {
      if (!isOn) {
        ticked.delete(idOf(resource, row));
      } else if (ticked.size < most || isTicked(row)) {
        ticked.set(idOf(resource, row), row);
      } else {
        announce(`At most ${most.toLocaleString("en")} rows can be ticked.`);
      }
    }
    draw();
  }

  function untickAll() {
    tick([...ticked.values()], false);
    (all.isConnected ? all : document.querySelector("h1"))?.focus();
  }

  function draw() {
    const here = rows.filter(isTicked).length;
    for (const [index, box] of boxes.entries()) {
      box.checked = isTicked(rows[index] ?? {});
    }
    Object.assign(all, { checked: here > 0 && here === rows.length, indeterminate: here > 0 && here < rows.length });
    const live = [...ticked].filter(([, row]) => !isDeletedRow(resource, row)).map(([id]) => id);
    const edit = href(resource, "batch", { ids: JSON.stringify(live), from: location.hash });
    bar.classList.toggle("idle", ticked.size === 0);
    fill(
      count,
      ticked.size > 0 && [`${ticked.size} ticked`, here < ticked.size && `, ${ticked.size - here} not on this page`],
    );
    fill(
      actions,
      ticked.size > 0 && [
        live.length > 0 && can(resource, "BatchUpdate") && h("a", { class: "button", href: edit }, "Edit"),
        batchDeleteButton(resource, ticked),
        button("Untick", untickAll),
      ],
    );
  }

  tick(rows.filter(isTicked), true);
  return { all, boxes, bar };
}
