/** @import { Call, Resource, View } from "./model.js" */
/** @import { Grouping } from "./groupings.js" */
/** @import { Change } from "./toolbar.js" */
import { h } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { plan, run } from "./calls.js";
import { groupingsOf, measuresOf, testsFor } from "./groupings.js";
import { groupsCard } from "./groups.js";
import { at, isRow, itemsOf } from "./json.js";
import { matching } from "./matching.js";
import { commandsCard, failure, heading, notice } from "./parts.js";
import { go, href } from "./places.js";
import { can } from "./schema.js";
import { scopeNotes } from "./scopes.js";
import { searchProblem } from "./search.js";
import { tabs, toolbar } from "./toolbar.js";

/** The server's limit, and what a request line leaves for the filter. */
const [longestFilter, longestQuery] = [4096, 7000];

/** @param {Resource} resource @param {Record<string, string>} values Those of its list, with the choices of its own. @returns {Promise<View>} */
export async function summaryView(resource, values) {
  const [groupings, measures] = [
    groupingsOf(resource),
    can(resource, "Aggregate", "measures") ? measuresOf(resource) : [],
  ];
  const grouping = values.groupBy ? groupings.find(({ term }) => term === values.groupBy) : usualGrouping(groupings);
  const measure = values.measure ?? "count";
  if (!grouping || (measure !== "count" && !measures.some(({ term }) => term === measure))) {
    throw new Error(`There is no such summary of ${resource.title.toLowerCase()} that you may see.`);
  }
  const match = matching(resource, "Aggregate", values);
  const isTimed = grouping.period !== undefined && grouping.field?.type === "date-time";
  const call = plan(resource, "Aggregate", {
    ...match.parameters,
    groupBy: [grouping.term],
    measures: [...new Set(["count", measure])],
    timeZone: isTimed ? Intl.DateTimeFormat().resolvedOptions().timeZone : undefined,
  });

  // A total of other rows than the table's would be untrue.
  const lacking = Object.keys(match.parameters).find((name) => !(name in call.parameters));
  const problem = searchProblem(values.search ?? "");
  const totals = lacking || problem ? undefined : await readTotals(call).catch((/** @type {Error} */ error) => error);

  const hrefWith = (/** @type {Record<string, string | undefined>} */ changes) =>
    href(resource, "summary", { ...values, ...changes });
  const tools = toolbar(resource, values, (changes) => go(hrefWith(changes)));
  const choices = h(
    "div",
    { class: "cap choices" },
    termChooser("groupBy", "Group by", groupings, grouping.term, tools.change),
    measures.length > 0 &&
      termChooser("measure", "Measure", [{ term: "count", heading: "rows" }, ...measures], measure, tools.change),
  );

  /** @param {string} test */
  function hrefOfRows(test) {
    const whole = `${match.filter} AND ${test}`;
    const fits = whole.length <= longestFilter && encodeURIComponent(whole).length <= longestQuery;
    const filter = [values.filter, test].filter(Boolean).join(" AND ");
    return fits && can(resource, "List", "filter") ? href(resource, "list", { ...values, filter }) : undefined;
  }

  async function results(/** @type {Grouping} */ grouping) {
    if (!totals) {
      return lacking && failure(`The service cannot total only these rows, since its method takes no ${lacking}.`);
    }
    if (totals instanceof Error) {
      return !tools.pointAt(totals, match.filter) && explain(totals, grouping);
    }
    if (totals.groups.length === 0) {
      return h(
        "p",
        { class: "nothing" },
        match.isNarrowed ? `No ${resource.noun} matches.` : `There are no ${resource.title.toLowerCase()} yet.`,
      );
    }
    const zone = totals.call.parameters.timeZone;
    const testOf = testsFor(
      grouping,
      totals.groups.map((group) => at(group, grouping.term)),
      zone !== undefined,
    );
    return groupsCard({
      ...totals,
      grouping,
      measure,
      remark: isTimed ? `Each ${grouping.period} is in ${zone ?? "UTC"}.` : "",
      hrefOf: (key) => hrefOfRows(testOf(key)),
    });
  }
  return {
    title: `Summary of ${resource.title.toLowerCase()}`,
    content: [
      heading(null, resource.title, tabs(resource, "summary", values)),
      scopeNotes(match.scopes, hrefWith),
      tools.element,
      h("div", { class: "card summary" }, choices, await results(grouping)),
      commandsCard(totals instanceof Error || !totals ? call : totals.call),
    ],
  };
}

/** One that is likely to have few groups. @param {Grouping[]} groupings */
const usualGrouping = (groupings) =>
  groupings.find(({ name, field }) => !name.includes(".") && (!field || ["enum", "boolean"].includes(field.type))) ??
  groupings.find(({ field, period }) => field?.target || period === "month") ??
  groupings.find(({ name }) => name !== "id") ??
  groupings[0];

/** Reads the groups, and the same for all rows together, since averages and decimals cannot be added up here. @param {Call} call */
async function readTotals(call) {
  const without = (/** @type {string[]} */ ...names) => ({
    ...call,
    parameters: Object.fromEntries(Object.entries(call.parameters).filter(([name]) => !names.includes(name))),
  });
  const read = async (/** @type {Call} */ call) => ({
    call,
    groups: itemsOf(at(await run(call), call.route.page)).filter(isRow),
  });
  const [grouped, all] = await Promise.all([
    // The server may not know the browser's zone.
    read(call).catch((error) => (violationOf(error, "timeZone") ? read(without("timeZone")) : Promise.reject(error))),
    read(without("groupBy", "timeZone")),
  ]);
  return { ...grouped, all: all.groups[0] ?? {} };
}

/** @param {unknown} error @param {string} name */
const violationOf = (error, name) =>
  error instanceof Refusal ? error.violations.find(({ field }) => field === name) : undefined;

/** @param {Error} error @param {Grouping} grouping */
function explain(error, { term, period }) {
  const retry = () => go(location.hash);
  if (error instanceof Refusal && error.status === 504) {
    error.message = "The summary took too long, and was stopped. Narrow it with a search or a filter, or try again.";
  }
  const other = period && period !== "year" ? "a longer period" : "another field";
  return /gives more than/.test(violationOf(error, "groupBy")?.description ?? "")
    ? notice(
        "warn",
        h(
          "p",
          {},
          `There are too many groups by ${term}. Narrow the rows with a search or a filter, or group by ${other}.`,
        ),
      )
    : failure(error, retry);
}

/** @param {string} name @param {string} label @param {{ term: string, heading: string }[]} terms @param {string} chosen @param {Change} change */
function termChooser(name, label, terms, chosen, change) {
  const groups = [...new Set(terms.map(({ heading }) => heading))].map((heading) =>
    h(
      "optgroup",
      { label: heading },
      terms
        .filter((own) => own.heading === heading)
        .map(({ term }) => h("option", { value: term, selected: term === chosen }, term)),
    ),
  );
  const select = h("select", { id: `choose-${name}`, onchange: () => change({ [name]: select.value }) }, groups);
  return h("div", {}, h("label", { for: select.id }, label), select);
}
