/** @import { Child } from "./dom.js" */
import { button, form, h, newId } from "./dom.js";

/**
 * Shows a modal question, and says whether it was accepted.
 * @param {string} title
 * @param {HTMLButtonElement} accept
 * @param {() => boolean | Promise<boolean>} act Runs on accepting. The dialog stays open if it gives false.
 * @param {Child[]} content
 * @returns {Promise<boolean>}
 */
export function ask(title, accept, act, ...content) {
  const id = newId();
  const dialog = h("dialog", { class: "ask", "aria-labelledby": id });
  const submit = async () => (await act()) && dialog.close("accepted");
  const cancel = button("Cancel", () => dialog.close());
  dialog.append(form({}, submit, h("h2", { id }, title), ...content, h("div", { class: "actions" }, cancel, accept)));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "accepted");
    });
  });
}
