/** @import { Call, Row } from "./model.js" */
/** @import { Batch } from "./batch.js" */
/** @typedef {{ name: string, message: string, rows: Row[] }} Fault What is wrong with a field in some rows. */
/** @typedef {{ saved?: number, note?: HTMLElement, faults?: Fault[] }} Outcome */
import { h } from "../shared/dom.js";
import { Refusal } from "../shared/http.js";
import { run } from "./calls.js";
import { settle } from "./conflicts.js";
import { newRequestId } from "./creates.js";
import { same } from "./json.js";
import { failure, notice } from "./parts.js";
import { hasChanged, isDeletedRow, reread } from "./rereading.js";
import { classOf, idOf, namesOf } from "./schema.js";

/** Stores a batch, and sees to what has happened to its rows meanwhile. */
export class BatchSaving {
  /** The same items keep their request id, so that a second try after a lost answer stores nothing twice. */
  #last = { items: "", requestId: "" };

  /** @param {Batch} batch */
  constructor(batch) {
    this.batch = batch;
  }

  /** @returns {Promise<Outcome>} */
  async attempt() {
    const call = this.#withRequestId(this.batch.toCall());
    try {
      // With no etags to send, only a second look can tell of another's change.
      const behind = this.batch.resource.etag ? undefined : await this.#catchUp();
      return behind ?? (await run(call).then(() => ({ saved: call.items?.length })));
    } catch (error) {
      if (!(error instanceof Refusal)) {
        throw error;
      }
      if (error.isUnsure) {
        return { note: failure(`${error.message} It may have been stored. Trying again is safe.`) };
      }

      // A field of another class is refused before the etag is looked at.
      const isOvertaken = [400, 404, 409].includes(error.status);
      const behind = isOvertaken ? await this.#catchUp(error.status === 400) : undefined;
      return behind ?? this.#explain(error, call);
    }
  }

  /** @param {Call} call */
  #withRequestId(call) {
    const items = JSON.stringify(call.items?.map(({ row }) => row));
    this.#last = this.#last.items === items ? this.#last : { items, requestId: newRequestId() };
    const { requestId } = this.#last;
    return call.route.takes.includes("requestId") ? { ...call, parameters: { ...call.parameters, requestId } } : call;
  }

  /** Undefined if the rows are as they were read. @returns {Promise<Outcome | undefined>} */
  async #catchUp(isAboutClasses = false) {
    const { batch } = this;
    const { resource } = batch;
    const older = new Map(batch.rows.map((row) => [idOf(resource, row), row]));
    const newer = (await reread(resource, [...older.keys()], true)).filter((row) => !isDeletedRow(resource, row));
    const changed = newer.filter((row) => {
      const seen = older.get(idOf(resource, row)) ?? {};
      return isAboutClasses ? classOf(resource, seen) !== classOf(resource, row) : hasChanged(resource, seen, row);
    });
    const gone = batch.rows.filter((row) => !newer.some((other) => idOf(resource, other) === idOf(resource, row)));
    const clashes = batch.clashesWith(newer);
    if (changed.length === 0 && gone.length === 0 && (isAboutClasses || clashes.length === 0)) {
      return undefined;
    }

    const chosen = await settle(clashes, {});
    const news = [
      changed.length > 0 && `Someone changed ${namesOf(resource, changed)} while you were editing. `,
      gone.length > 0 && `Someone has deleted, or hidden from you, ${namesOf(resource, gone)}. `,
    ];
    if (!chosen) {
      return { note: notice("warn", h("p", {}, news, "Nothing of yours is stored. Save again to choose.")) };
    }
    const sent = batch.toCall().items?.length;
    batch.rows = newer;
    batch.spared.push(...clashes.filter(({ theirs }, index) => same(theirs, chosen[index]?.mine)));

    // An earlier try was stored though its answer was lost, or another made the same change.
    if (clashes.length === 0 && batch.toCall().items?.length === sent && batch.isStored) {
      return { saved: sent };
    }
    const next = "Nothing of yours is stored yet. The rows below are as they are now. Save again to change them.";
    return { note: notice("warn", h("p", {}, news, next)) };
  }

  /** The server names an item by its place in the request, and a user knows it by its row. @param {Refusal} error @param {Call} call @returns {Outcome} */
  #explain(error, { resource, route, items = [] }) {
    const item = new RegExp(`${route.holder}\\[(\\d+)\\](\\.)?`, "g");

    /** @type {Map<string, Fault>} */
    const faults = new Map();
    for (const { field = "", description } of error.violations) {
      const sent = items[Number([...field.matchAll(item)][0]?.[1])]?.row;
      const rows = this.batch.rows.filter((row) => sent && idOf(resource, row) === idOf(resource, sent));
      const message = description.replace(item, (_, _index, dot) => (dot ? "" : `The ${resource.noun}`));
      const fault = faults.get(message) ?? { name: field.replace(item, ""), message, rows: [] };
      faults.set(message, { ...fault, rows: [...fault.rows, ...rows] });
    }
    return faults.size > 0 ? { faults: [...faults.values()] } : { note: failure(error) };
  }
}
