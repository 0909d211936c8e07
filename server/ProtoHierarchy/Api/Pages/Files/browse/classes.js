/** @import { Class } from "./model.js" */
/** @import { Draft } from "./draft.js" */
import { h } from "../shared/dom.js";
import { classOf } from "./schema.js";

/** @param {Draft} draft @param {(type: Class) => void} choose */
export function classChooser({ resource, kind, stored, type: chosen }, choose) {
  const options = resource.classes
    .filter((type) => (kind === "Create" ? type.canCreate : classOf(resource, stored).becomes.includes(type.name)))
    .map((type) =>
      h(
        "label",
        { class: "check" },
        h("input", {
          type: "radio",
          name: "class",
          value: type.name,
          checked: type === chosen,
          onchange: () => choose(type),
        }),
        type.name,
      ),
    );
  const field = {
    class: "field",
    role: "radiogroup",
    "aria-labelledby": "class-name",
    "data-step": resource.discriminator,
  };
  const content = h("div", {}, h("div", { class: "classes" }, options), h("p", { class: "problem" }));
  return h(
    "div",
    { class: "group" },
    h("div", field, h("span", { id: "class-name", class: "name" }, resource.discriminator), content),
  );
}
