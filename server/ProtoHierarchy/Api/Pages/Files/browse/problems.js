/** @import { Child } from "../shared/dom.js" */
import { fill, h } from "../shared/dom.js";

/** @param {HTMLElement} form */
export function clearProblems(form) {
  for (const problem of form.querySelectorAll(".problem")) {
    problem.replaceChildren();
  }
  for (const input of form.querySelectorAll("[aria-invalid]")) {
    input.removeAttribute("aria-invalid");
  }
}

/** The editor of a field such as `parts[0].name`, or of the nearest that holds it. @param {HTMLElement} form @param {string} path */
export function findEditor(form, path) {
  /** @type {Element} */
  let found = form;
  for (const step of path.match(/\[\d+\]|[^.[]+/g) ?? []) {
    const holder = found;
    const inner = [...holder.querySelectorAll("[data-step]")].filter(
      (editor) => (editor.parentElement?.closest("[data-step]") ?? form) === holder,
    );
    const next = inner.find((editor) => editor.getAttribute("data-step") === step);
    if (!next) {
      break;
    }
    found = next;
  }
  return found === form ? undefined : found;
}

/** Puts an error beside an editor. @param {Element} editor @param {Child} note */
export function annotate(editor, note) {
  const place = /** @type {Element} */ (editor.querySelector(":scope > .problem, :scope > div > .problem"));
  fill(place, [...place.childNodes], h("span", {}, note));
  const [input, ...others] = editor.querySelectorAll("input, select, textarea");
  if (input && (others.length === 0 || editor.matches(".line"))) {
    input.ariaInvalid = "true";
  }
}

/** Marks what the browser could not read, as half a date, and what an editor has refused. @param {HTMLFormElement} form */
export function markUnreadable(form) {
  const inputs = [...form.querySelectorAll("input")].filter(
    ({ validity }) => validity.badInput || validity.customError,
  );
  for (const input of inputs) {
    annotate(
      /** @type {Element} */ (input.closest("[data-step]")),
      input.validity.badInput ? "Finish this value, or clear it." : input.validationMessage,
    );
  }
  return inputs.length > 0;
}

/** @param {HTMLElement} form */
export function focusFirstProblem(form) {
  const first = form
    .querySelector(".problem:not(:empty)")
    ?.closest("[data-step]")
    ?.querySelector("input, select, textarea, button");
  /** @type {HTMLElement | null} */ (form.querySelector(".notice") ?? first ?? null)?.focus();
}
