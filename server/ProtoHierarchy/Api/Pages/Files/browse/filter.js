/** @import { Resource } from "./model.js" */
import { fill, h } from "../shared/dom.js";
import { allFields, isPlain, labelField } from "./schema.js";

/** Filters that are right for this resource, each with what it does. @param {Resource} resource */
function examples(resource) {
  const fields = allFields(resource).filter(
    (field) => isPlain(field) && field.isSortable && field.name !== "id" && !field.target,
  );
  const of = (/** @type {string[]} */ ...types) => fields.find((field) => types.includes(field.type));
  const [text, number, choice, time] = [
    labelField(resource) ?? of("string"),
    of("integer", "number", "decimal"),
    of("enum"),
    of("date-time"),
  ];
  const choices = Object.keys(choice?.choices ?? {}).slice(0, 2);
  return [
    number && [`${number.name} >= 3`, "Compares, as do = != < <= and >"],
    text && [`${text.name}:"an"`, "Contains, in any letter case"],
    text && [`${text.name} = "A*"`, "Starts with"],
    choice && [`${choice.name} = (${choices.join(" OR ")})`, "Is one of these"],
    time && [`${time.name} > "2030-01-31T09:00:00Z"`, "Is later"],
    [`NOT ${(text ?? fields[0])?.name ?? "id"}:*`, "Is not set"],
  ].filter((example) => example !== undefined);
}

/** The filter's input, and what goes under it. @param {Resource} resource @param {string} text */
export function filterBox(resource, text) {
  const tips = examples(resource);
  const input = h("input", {
    id: "filter",
    type: "search",
    value: text,
    "aria-label": "Filter",
    "aria-describedby": "filter-problem",
    placeholder: `Filter, as in ${tips
      .slice(0, 2)
      .map(([example]) => example)
      .join(" AND ")}`,
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
  });
  const problem = h("div", { id: "filter-problem", class: "problem", role: "alert" });
  const help = [
    h(
      "dl",
      {},
      tips.map(([example, meaning]) => h("div", {}, h("dt", {}, h("code", {}, example)), h("dd", {}, meaning))),
    ),
    h(
      "p",
      {},
      "Join tests with AND, OR, NOT and parentheses. OR binds tighter than AND. A dot leads into a value or a relation.",
    ),
  ];

  /**
   * @param {string} message The server's.
   * @param {number} before How much the page put before the user's text.
   */
  function pointAt(message, before) {
    const [, position, cause] = /at position (\d+): (.*)/s.exec(message) ?? [];
    const start = Math.min(Math.max(Number(position) - 1 - before, 0), text.length);
    const end = start + (/^("[^"]*"|[^\s()=<>!:]+|.)/su.exec(text.slice(start))?.[0].length ?? 0);
    input.ariaInvalid = "true";
    if (!cause) {
      fill(problem, message);
      return;
    }
    const marked = [text.slice(0, start), h("mark", {}, text.slice(start, end) || " "), text.slice(end)];
    fill(problem, h("pre", {}, marked), `At character ${start + 1}: ${cause}`);
    input.setSelectionRange(start, end);
  }
  return { input, problem, help, pointAt };
}
