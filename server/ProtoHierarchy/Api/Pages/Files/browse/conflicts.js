/** @import { Child } from "../shared/dom.js" */
/** @import { Clash, Row } from "./model.js" */
import { ask } from "../shared/dialog.js";
import { button, fill, h } from "../shared/dom.js";
import { show } from "./values.js";

/**
 * Has the user choose, for each field that someone else changed too, between the two values.
 * @param {Clash[]} clashes
 * @param {Row} newer The row as it is stored now.
 * @returns {Promise<Clash[] | undefined>} Each with the chosen value as `mine`. Undefined if the user declines.
 */
export async function settle(clashes, newer) {
  const choices = clashes.map((clash, index) => {
    const radio = (/** @type {string} */ value) => h("input", { type: "radio", name: `clash-${index}`, value });
    return { clash, theirs: radio("theirs"), mine: radio("mine") };
  });
  const problem = h("p", { class: "problem", role: "alert" });
  const sets = choices.map(({ clash, theirs, mine }) =>
    h(
      "fieldset",
      { class: "clash", onchange: () => fill(problem) },
      h("legend", {}, clash.path.join(".")),
      side(theirs, "Theirs", show(clash.field, clash.theirs, newer)),
      side(mine, "Yours", show(clash.field, clash.mine)),
    ),
  );
  const isComplete = () => {
    const open = choices.find(({ theirs, mine }) => !theirs.checked && !mine.checked);
    fill(problem, open && `Choose a value for ${open.clash.path.join(".")}.`);
    open?.theirs.focus();
    return !open;
  };
  const all = (/** @type {"theirs" | "mine"} */ whose) => () => {
    for (const choice of choices) {
      choice[whose].checked = true;
    }
    fill(problem);
  };
  const isSettled =
    clashes.length === 0 ||
    (await ask(
      "Someone else changed this too",
      h("button", { class: "primary" }, "Use these"),
      isComplete,
      h("p", {}, "Nothing of yours is stored yet. Choose which value to keep. You can edit it before you save."),
      clashes.length > 2 &&
        h("div", { class: "every" }, button("All theirs", all("theirs")), button("All yours", all("mine"))),
      sets,
      problem,
    ));
  return isSettled
    ? choices.map(({ clash, theirs }) => (theirs.checked ? { ...clash, mine: clash.theirs } : clash))
    : undefined;
}

/** @param {HTMLInputElement} input @param {string} whose @param {Child} value */
const side = (input, whose, value) =>
  h(
    "div",
    {},
    h("label", { class: "check" }, input, whose),
    h("div", { class: "value", tabindex: 0 }, value || h("span", { class: "dim" }, "not set")),
  );
