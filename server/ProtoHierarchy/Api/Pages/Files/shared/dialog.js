/** @import { Child } from "./dom.js" */
import { button, form, h, newId } from "./dom.js";

/**
 * Shows a modal question, and says whether its action was done. One that has begun cannot be cancelled, so if the browser
 * closes the dialog all the same, the answer waits for it.
 * @param {Child} title
 * @param {HTMLButtonElement} accept
 * @param {() => boolean | Promise<boolean>} act Runs on accepting. The dialog stays open if it gives false.
 * @param {Child[]} content
 * @returns {Promise<boolean>}
 */
export function ask(title, accept, act, ...content) {
  const id = newId();
  const dialog = h("dialog", { class: "ask", "aria-labelledby": id });
  const cancel = button("Cancel", () => dialog.close());
  let outcome = Promise.resolve(false);
  const submit = async () => {
    cancel.disabled = true;
    outcome = Promise.resolve(act());
    if (await outcome) {
      dialog.close();
    }
    cancel.disabled = false;
  };
  dialog.addEventListener("cancel", (event) => cancel.disabled && event.preventDefault());
  dialog.append(form({}, submit, h("h2", { id }, title), ...content, h("div", { class: "actions" }, cancel, accept)));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(outcome);
    });
  });
}
