/** @import { Child } from "../shared/dom.js" */
import { fill } from "../shared/dom.js";

let isPressed = false;
for (const type of ["pointerdown", "pointerup", "pointercancel", "blur"]) {
  addEventListener(type, () => (isPressed = type === "pointerdown"));
}

/** Whether to redraw an element would take something from under the user's hand. @param {HTMLElement} element */
export const isInUse = (element) =>
  isPressed ||
  document.querySelector("dialog[open], main[aria-busy=true]") !== null ||
  element.querySelector(":is(select:open, input:not([type=checkbox])):focus") !== null ||
  (getSelection()?.isCollapsed === false && getSelection()?.containsNode(element, true) === true);

/** @param {Element} within */
const controlsIn = (within) =>
  /** @type {HTMLElement[]} */ ([...within.querySelectorAll("a, input, button, select, [tabindex]")]);

/** Where each row is in the window, by its id. @param {Element} within */
const topsIn = (within) =>
  new Map(
    [...within.querySelectorAll("tbody tr")].map((row) => [
      row.getAttribute("data-id"),
      row.getBoundingClientRect().top,
    ]),
  );

/** Once rows are above the window, the first one in it stays where it is. @param {ReturnType<typeof topsIn>} before @param {ReturnType<typeof topsIn>} after */
function keepInPlace(before, after) {
  const [id, top] = [...before].find(([id, top]) => top >= 0 && after.has(id)) ?? [];
  if (id && top !== undefined && Math.min(...before.values()) < 0) {
    scrollBy({ top: (after.get(id) ?? top) - top, behavior: "instant" });
  }
}

/** Replaces what is in an element, and leaves the keyboard and the scrolling where they were. @param {HTMLElement} element @param {Child} content */
export function redraw(element, content) {
  const focused = /** @type {HTMLElement | null} */ (element.querySelector(":focus"));
  const row = focused?.closest("tbody tr");
  const place = focused && controlsIn(row ?? element).indexOf(focused);
  const rowPlace = /** @type {HTMLTableRowElement | undefined} */ (row)?.sectionRowIndex ?? 0;
  const { scrollLeft = 0, scrollTop = 0 } = element.querySelector(".scroll") ?? {};

  const tops = topsIn(element);

  fill(element, content);
  element.querySelector(".scroll")?.scrollTo(scrollLeft, scrollTop);
  keepInPlace(tops, topsIn(element));
  if (!focused) {
    return;
  }
  const rows = [...element.querySelectorAll("tbody tr")];
  const same = row && rows.find((other) => other.getAttribute("data-id") === row.getAttribute("data-id"));
  const nameOf = (/** @type {HTMLElement} */ control) =>
    `${control.tagName} ${control.id || control.ariaLabel || control.textContent}`;

  // The box of a row that has gone must not become that of another, so the keyboard goes to a link.
  const next = same
    ? controlsIn(same)[place ?? 0]
    : row
      ? (rows[rowPlace] ?? rows.at(-1))?.querySelector("a")
      : controlsIn(element).find((control) => nameOf(control) === nameOf(focused));
  (next ?? document.querySelector("h1"))?.focus({ preventScroll: true });
}
