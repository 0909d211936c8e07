/** @import { Row, Value } from "./model.js" */
/** @import { Bar } from "./chart.js" */
/** @import { Grouping } from "./groupings.js" */
/**
 * @typedef {object} Totals
 * @property {Row[]} groups In the order of their keys.
 * @property {Row} all The measures of all their rows.
 * @property {Grouping} grouping
 * @property {string} measure
 * @property {string} remark
 * @property {(key: Value | undefined) => string | undefined} hrefOf Leads to the rows of a group.
 */
import { button, fill, h } from "../shared/dom.js";
import { barChart } from "./chart.js";
import { isQuantity } from "./groupings.js";
import { at } from "./json.js";
import { nameOf } from "./names.js";
import { periodsBetween } from "./periods.js";
import { rove } from "./roving.js";
import { findResource } from "./schema.js";
import { scrolling } from "./table.js";
import { isolated } from "./values.js";

/** How many bars with names the chart has, how many periods it spaces out, and how many lines the table gains at a time. */
const [mostBars, mostPeriods, linesAtOnce] = [15, 1500, 100];

const number = (/** @type {number} */ count) => count.toLocaleString("en");

/** With every digit of a decimal or a 64-bit number, unless it is an average. @param {string} measure @param {Value | undefined} value */
function figure(measure, value) {
  const [, digits, unit] = /^(-?[\d.]+(?:e[+-]?\d+)?)(s?)$/i.exec(String(value)) ?? [];
  const isRounded = measure.startsWith("avg(") || (typeof value === "number" && !Number.isInteger(value));
  const fraction = isRounded
    ? { maximumFractionDigits: 2, maximumSignificantDigits: 4, roundingPriority: "morePrecision" }
    : { maximumFractionDigits: 28 };
  const format = new Intl.NumberFormat("en", /** @type {Intl.NumberFormatOptions} */ (fraction));
  return digits ? format.format(/** @type {`${number}`} */ (digits)) + unit : String(value ?? "");
}

/** @param {Totals} totals @param {Row} group */
const sizeOf = ({ measure }, group) => {
  const size = Number.parseFloat(String(at(group, measure)));
  return Number.isFinite(size) ? size : null;
};

/** @param {Totals} totals @param {Row} group @returns {Promise<Bar>} */
async function barOf(totals, group) {
  const { grouping, measure, hrefOf } = totals;
  const [key, target] = [at(group, grouping.term), findResource(grouping.field?.target)];
  const name =
    key !== undefined &&
    target &&
    ((await nameOf(target, grouping.field?.targetField ?? "id", String(key))) ?? `${target.name} ${key}`);
  return {
    label: name || String(key ?? "(not set)") || "(empty)",
    size: sizeOf(totals, group),
    figure: figure(measure, at(group, measure)),
    href: hrefOf(key),
  };
}

/** The groups as a chart, and as a table of the same links. Periods and amounts keep their order, and of others the largest come first. @param {Totals} totals */
export async function groupsCard(totals) {
  const { grouping, measure, remark } = totals;
  const isSeries = grouping.period !== undefined || isQuantity(grouping);
  const rank = (/** @type {Row} */ group) => sizeOf(totals, group) ?? -Number.MAX_VALUE;
  const groups = isSeries ? totals.groups : totals.groups.toSorted((one, other) => rank(other) - rank(one));
  const [bars, lines] = await Promise.all([
    Promise.all((isSeries ? groups : groups.slice(0, mostBars)).map((group) => barOf(totals, group))),
    groupTable(totals, groups),
  ]);
  const title = `${measure} by ${grouping.term}`;
  const cut =
    bars.length < groups.length && `The chart has the largest ${bars.length} of ${number(groups.length)} groups.`;
  const remarks = [remark, cut, bars.some(({ href }) => href) && "A bar leads to its rows."].filter(Boolean).join(" ");
  const chart = barChart(
    `A chart of ${title}. The table has the same figures and links.`,
    grouping.period ? spaced(bars) : bars,
    isSeries,
  );
  return h("div", { class: "totals" }, h("figure", {}, chart, h("figcaption", { class: "dim" }, remarks)), lines);
}

/** A period with no rows keeps its place, so that the axis is one of time. @param {Bar[]} bars @returns {Bar[]} */
function spaced(bars) {
  const dated = new Map(bars.filter(({ label }) => /^\d/.test(label)).map((bar) => [bar.label, bar]));
  const [first, last] = [[...dated.keys()][0], [...dated.keys()].at(-1)];
  const periods = first && last ? periodsBetween(first, last, mostPeriods) : undefined;
  const filled = periods?.map((label) => dated.get(label) ?? { label, size: null, figure: "" });
  return filled ? [...filled, ...bars.slice(dated.size)] : bars;
}

/** @param {Totals} totals @param {Row[]} groups */
async function groupTable(totals, groups) {
  const measures = [...new Set(["count", totals.measure])];
  const cells = (/** @type {Row} */ group) =>
    measures.map((measure) =>
      h("td", { class: "numeric", title: String(at(group, measure) ?? "") }, figure(measure, at(group, measure))),
    );
  const line = async (/** @type {Row} */ group) => {
    const { label, href } = await barOf(totals, group);
    return h(
      "tr",
      {},
      h("th", { scope: "row" }, h("div", {}, href ? h("a", { href }, isolated(label)) : isolated(label))),
      cells(group),
    );
  };
  const head = [
    h("th", { scope: "col" }, totals.grouping.term),
    measures.map((measure) => h("th", { scope: "col", class: "numeric" }, measure)),
  ];
  const [body, foot] = [h("tbody"), h("div", { class: "foot" })];
  const table = h(
    "table",
    {},
    h("thead", {}, h("tr", {}, head)),
    body,
    h("tfoot", {}, h("tr", {}, h("th", { scope: "row" }, "All"), cells(totals.all))),
  );

  async function extend() {
    const shown = table.tBodies[0]?.rows ?? [];
    const { length } = shown;
    const added = await Promise.all(groups.slice(length, length + linesAtOnce).map(line));
    const next = rove(h("tbody", {}, [...shown], added));
    table.tBodies[0]?.replaceWith(next);
    const rest = groups.length - next.rows.length;
    const count = `${rest > 0 ? `${number(next.rows.length)} of ` : ""}${number(groups.length)} ${groups.length === 1 ? "group" : "groups"}`;
    fill(foot, h("span", { class: "count" }, count), rest > 0 && button("Show more", more));
    return added[0];
  }

  async function more() {
    fill(foot);
    (await extend())?.querySelector("a")?.focus();
  }

  await extend();
  return h("div", {}, scrolling("Groups", table), foot);
}
