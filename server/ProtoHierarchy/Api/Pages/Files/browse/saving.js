/** @import { Child } from "../shared/dom.js" */
/** @import { Field, Row } from "./model.js" */
/** @import { Draft } from "./draft.js" */
/** @typedef {{ row?: Row, note?: HTMLElement }} Outcome The stored row, or else what to say. */
import { button, h } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { fetchRow, reading, run } from "./calls.js";
import { settle } from "./conflicts.js";
import { Creates } from "./creates.js";
import { failure, notice } from "./parts.js";
import { can, idOf } from "./schema.js";
import { undeleteCall } from "./undelete.js";
import { listed } from "./values.js";

/** Stores a form's draft, and sees to what has happened to its row meanwhile. */
export class Saving {
  #creates = new Creates();

  /** The values of each try that got no answer. @type {Row[]} */
  #unanswered = [];

  /**
   * @param {Draft} draft
   * @param {string} action What its button says.
   * @param {(note?: HTMLElement) => void} redraw Shows the draft anew.
   */
  constructor(draft, action, redraw) {
    this.draft = draft;
    this.action = action;
    this.redraw = redraw;
  }

  /** Throws a refusal that is about the values. @returns {Promise<Outcome>} */
  async attempt() {
    const { draft } = this;
    const { resource } = draft;
    if (draft.kind === "Create") {
      return this.#creates.attempt(draft.toCall());
    }
    try {
      // With no etag to send, only a second look can tell of another's change.
      const newer = resource.etag ? undefined : await run(reading(resource, idOf(resource, draft.stored)));
      return newer && draft.isBehind(newer) ? await this.#catchUp(newer) : { row: await run(draft.toCall()) };
    } catch (error) {
      if (error instanceof Refusal && error.isUnsure) {
        this.#unanswered.push(draft.values);
        return { note: failure(`${error.message} It may have been stored. Trying again is safe.`) };
      }
      if (error instanceof Refusal && ["ETAG_MISMATCH", "CLASS_CHANGED", "NOT_FOUND"].includes(error.reason ?? "")) {
        return this.#lookAgain();
      }
      throw error;
    }
  }

  /** Takes over what was typed in the same form under another key. @param {Draft} earlier */
  async adopt(earlier) {
    const chosen = await settle(earlier.clashesWith(this.draft.stored), this.draft.stored);
    if (chosen) {
      this.redraw(this.#lostTyping(this.draft.rebase(this.draft.stored, chosen, earlier), null));
    }
    return chosen !== undefined;
  }

  /** @returns {Promise<Outcome>} */
  async #lookAgain() {
    const { resource, stored } = this.draft;
    const found = await fetchRow(resource, idOf(resource, stored)).catch((error) =>
      error.status === 404 ? undefined : Promise.reject(error),
    );
    if (found && !found.isDeleted) {
      return this.#catchUp(found.row);
    }
    const restore = async (/** @type {Row} */ row) => {
      const { note } = await run(undeleteCall(resource, row))
        .then(
          (restored) => this.#catchUp(restored, `The ${resource.noun} is restored.`),
          (error) => (error.status === 404 || error.status === 409 ? this.#lookAgain() : Promise.reject(error)),
        )
        .catch((error) => ({ note: failure(error) }));
      this.redraw(note);
    };
    const fate = found ? "Someone has deleted" : "Someone has deleted, or hidden from you,";
    const note = notice(
      "warn",
      h("p", {}, `${fate} this ${resource.noun} since you opened it. What you typed is still here, and is not stored.`),
      found && can(resource, "Undelete") && button("Restore it", () => restore(found.row)),
    );
    return { note };
  }

  /** @param {Row} newer @param {string} [cause] @returns {Promise<Outcome>} */
  async #catchUp(newer, cause) {
    const { draft, action } = this;
    const changed = cause ?? `Someone changed this ${draft.resource.noun} while you were editing it.`;
    if (this.#unanswered.length > 0) {
      draft.recall(this.#unanswered.splice(0), newer);
      if (!cause && !draft.isBehind(newer)) {
        draft.rebase(newer, []);
        return draft.isStored ? { row: newer } : this.attempt();
      }
    }
    const clashes = draft.clashesWith(newer);
    const chosen = await settle(clashes, newer);
    if (!chosen) {
      return { note: notice("warn", h("p", {}, `${changed} Nothing of yours is stored. ${action} again to choose.`)) };
    }
    const homeless = draft.rebase(newer, chosen);

    // An earlier try was stored though its answer was lost, or another made the same change.
    if (!cause && clashes.length === 0 && homeless.length === 0 && draft.isStored) {
      return { row: newer };
    }
    this.redraw();
    const held =
      clashes.length > 0 ? "the values that you chose, with all other changes" : "what is stored, with your changes";
    const text = h("p", {}, `${changed} The form now has ${held}. ${action} again to store it.`);
    return { note: this.#lostTyping(homeless, text) };
  }

  /** @param {Field[]} homeless @param {Child} text */
  #lostTyping(homeless, text) {
    const { type, values } = this.draft;
    const lost = homeless.length > 0 && [
      h("p", {}, `As a ${type.name}, it has no place for:`),
      listed(homeless, values),
    ];
    return text || lost ? notice("warn", text, lost) : undefined;
  }
}
