/** @param {Element | null} [within] */
const linksIn = (within) => /** @type {HTMLElement[]} */ ([...(within?.querySelectorAll("a[href], input") ?? [])]);

/** Makes all links and boxes of a table's rows one stop of the Tab key. The arrow keys, Home and End move among them. @param {HTMLTableSectionElement} body */
export function rove(body) {
  const stopAt = (/** @type {unknown} */ current) => {
    for (const link of linksIn(body)) {
      link.tabIndex = link === current ? 0 : -1;
    }
  };
  stopAt(linksIn(body)[0]);
  body.addEventListener("focusin", ({ target }) => stopAt(target));
  body.addEventListener("keydown", (event) => {
    const link = /** @type {HTMLElement} */ (event.target);
    const [row, column] = [link.closest("tr"), /** @type {HTMLTableCellElement} */ (link.closest("td, th")).cellIndex];
    const beside = (/** @type {number} */ step) => linksIn(row)[linksIn(row).indexOf(link) + step];
    const inRow = (/** @type {Element | null | undefined} */ other) =>
      linksIn(other?.children[column])[0] ?? linksIn(other)[0];
    const next = {
      ArrowLeft: beside(-1),
      ArrowRight: beside(1),
      ArrowUp: inRow(row?.previousElementSibling),
      ArrowDown: inRow(row?.nextElementSibling),
      Home: inRow(body.firstElementChild),
      End: inRow(body.lastElementChild),
    }[event.key];
    if (next && !event.altKey && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      next.focus();
    }
  });
  return body;
}
