import { form, h } from "../shared/dom.js";
import { go } from "./places.js";

/**
 * The links to the first page, the last and those nearby, and a box that leads to any. The last is known only later.
 * @param {number} current
 * @param {boolean} hasNext
 * @param {(page: number) => string} hrefOf
 */
export function pageNumbers(current, hasNext, hrefOf) {
  const [links, total] = [h("div", { class: "numbers" }), h("span")];
  let [highest, last] = [0, Number.POSITIVE_INFINITY];

  /** @param {number} page */
  function add(page) {
    if (page > highest) {
      const attributes = {
        id: `page-${page}`,
        href: hrefOf(page),
        "aria-label": `Page ${page}`,
        "aria-current": page === current && "page",
      };
      links.append(
        page > highest + 1 ? h("span", { "aria-hidden": "true" }, "…") : "",
        h("a", attributes, page.toLocaleString("en")),
      );
      highest = page;
    }
  }

  const input = h("input", {
    id: "page-number",
    value: current,
    inputmode: "numeric",
    enterkeyhint: "go",
    autocomplete: "off",
  });
  function jump() {
    const page = input.value.replace(/[\s,]/g, "");
    input.setCustomValidity(/^\d{1,7}$/.test(page) ? "" : "Enter the number of a page.");
    if (input.reportValidity()) {
      go(hrefOf(Math.min(Math.max(Number(page), 1), last)));
    }
  }

  /** @param {number} pages */
  function endAt(pages) {
    last = pages;
    total.append(`of ${pages.toLocaleString("en")}`);
    add(pages);
  }

  [1, current - 1, current, hasNext ? current + 1 : 0].forEach(add);
  return {
    elements: [links, form({ class: "jump" }, jump, h("label", { for: input.id }, "Page"), input, total)],
    endAt,
  };
}
