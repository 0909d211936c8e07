/** @import { Resource, View } from "./model.js" */
import { form, h } from "../shared/dom.js";
import { heading, linkButton } from "./parts.js";
import { go, href } from "./places.js";
import { can } from "./schema.js";

/** Stands in for the list of a resource that has none. @param {Resource} resource @returns {View} */
export function lookupView(resource) {
  const id = h("input", { name: "id", "aria-label": "id", placeholder: "id", autocomplete: "off" });
  const open = () => go(href(resource, "row", { id: id.value }));
  const content = [
    heading(
      null,
      resource.title,
      can(resource, "Create") && linkButton(`New ${resource.noun}`, href(resource, "new"), "primary"),
    ),
    h("p", { class: "dim" }, `The service has no method with which you may list ${resource.title.toLowerCase()}.`),
    can(resource, "Get") && form({ class: "actions" }, open, id, h("button", {}, "Open")),
  ];
  return { title: resource.title, content };
}
