/** @typedef {Node | string | false | null | undefined | readonly unknown[]} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: Event) => void)>} Attributes */

/**
 * Makes an element. A string child is always text, and nothing in the pages parses HTML.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes] A function is the listener of the event that follows "on".
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name.slice(2), value);
    } else if (value !== false && value !== null && value !== undefined) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  return fill(element, ...children);
}

/**
 * Replaces what is in an element.
 * @template {Element} Parent
 * @param {Parent} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  const all = /** @type {unknown[]} */ (children).flat(9);
  parent.replaceChildren(...all.filter((child) => typeof child === "string" || child instanceof Node));
  return parent;
}

let made = 0;

/** An id that no other element has. */
export const newId = () => `e${++made}`;

/** @param {string} label @param {() => void} onclick @param {Attributes} [attributes] */
export const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, label);

/**
 * A form that the page handles itself, and that takes no second submit while the first is under way.
 * @param {Attributes} attributes
 * @param {() => unknown} submit
 * @param {Child[]} children
 */
export function form(attributes, submit, ...children) {
  const element = h("form", { novalidate: true, ...attributes }, ...children);
  element.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (element.ariaBusy !== "true") {
      element.ariaBusy = "true";
      try {
        await submit();
      } finally {
        element.ariaBusy = "false";
      }
    }
  });
  return element;
}
