/** @import { Call, Row } from "./model.js" */
import { ask } from "../shared/dialog.js";
import { h } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { run } from "./calls.js";
import { notice } from "./parts.js";
import { href } from "./places.js";
import { can } from "./schema.js";
import { rowLink } from "./values.js";

/** A page without TLS has no randomUUID. */
export const newRequestId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** The tries of one form. However their answers get lost, they make a second row only if the user says so. */
export class Creates {
  #requestId = newRequestId();

  /** Those that may have been stored. @type {Call[]} */
  #unsure = [];

  /** @param {Call} planned @returns {Promise<{ row?: Row, note?: HTMLElement }>} The new row, or else what to say. */
  async attempt(planned) {
    const isSafe = planned.route.takes.includes("requestId");
    const call = isSafe ? { ...planned, parameters: { ...planned.parameters, requestId: this.#requestId } } : planned;
    if (!isSafe && this.#unsure.length > 0 && !(await confirmAgain(call))) {
      return { note: notice("warn", h("p", {}, warning(call))) };
    }
    try {
      return { row: await run(call) };
    } catch (error) {
      if (error instanceof Refusal && error.isUnsure) {
        this.#unsure.push(call);
        const advice = isSafe
          ? "It may have been created. Trying again is safe, and makes no second one."
          : warning(call);
        return { note: notice("bad", h("p", {}, error.message), h("p", {}, advice)) };
      }
      if (error instanceof Refusal && error.reason === "REQUEST_ID_REUSED") {
        return { note: await this.#explainEarlier(call) };
      }
      throw error;
    }
  }

  /** The id is taken, so sending a try again stores nothing, and the one that was stored gives its row. @param {Call} call */
  async #explainEarlier({ resource }) {
    const earlier = await Promise.any(this.#unsure.map((call) => run(call))).catch(() => undefined);
    [this.#requestId, this.#unsure] = [newRequestId(), []];
    return notice(
      "warn",
      h(
        "p",
        {},
        "Your earlier try did create ",
        earlier ? rowLink(resource, earlier) : `this ${resource.noun}`,
        ", without what you have changed since. Edit that one, or press Create to make a second.",
      ),
    );
  }
}

/** @param {Call} call */
const warning = ({ resource }) => [
  `The ${resource.noun} may have been created, and another try would make a second. `,
  can(resource, "List") && h("a", { href: href(resource, "list") }, "Look in the list first."),
];

/** @param {Call} call */
const confirmAgain = (call) =>
  ask("Create it again?", h("button", { class: "primary" }, "Create again"), () => true, h("p", {}, warning(call)));
