import { askForKey, caller, credentials } from "./credentials.js";

/** What to say of an answer that has no message. */
const bare = new Map([
  [0, "The server cannot be reached."],
  [401, "The server needs a key, or another one."],
  [403, "You are not allowed to do this with the key or the sign-in that you have."],
]);

/** The server spells out what a terminal would act on. A page can show a sign for it. @param {string} text */
const legible = (text) =>
  text.replace(/\\u([\da-f]{4})/g, (spelled, code) => {
    const letter = String.fromCharCode(Number.parseInt(code, 16));
    return /[\p{Cc}\p{Cf}]/u.test(letter) ? ({ "\n": "↵", "\r": "", "\t": "⇥" }[letter] ?? "�") : spelled;
  });

/** A call that failed, with what the server said of each field. */
export class Refusal extends Error {
  /** @param {number} status 0 if there was no answer. @param {string} body */
  constructor(status, body) {
    const { message, details } = readStatus(body);
    super(legible(String(message ?? bare.get(status) ?? `The server answered ${status}.`)));
    this.status = status;
    this.reason = details?.find((detail) => detail.reason)?.reason;
    this.violations = (details ?? [])
      .flatMap((detail) => detail.fieldViolations ?? [])
      .map(({ field, description }) => ({ field, description: legible(description) }));
    this.namesOtherRows = details?.some((detail) => detail.violations);

    /** Whether a write may have been stored all the same. */
    this.isUnsure = status === 0 || status === 408 || status >= 500;
  }
}

/** With the last, cookie authentication answers 401 and names its page, in place of a redirect. */
export const usualHeaders = () => ({ ...credentials(), "X-Requested-With": "XMLHttpRequest" });

/**
 * Gives the text of a good answer. It asks for a key if the server wants one, and waits if the server is busy.
 * @param {URL} url
 * @param {{ method?: string, body?: string, isQuiet?: boolean }} [options] A quiet call never asks.
 */
export async function send(url, { method = "GET", body, isQuiet = false } = {}) {
  for (let waits = 0; ; ) {
    const sent = credentials();
    const headers = { ...usualHeaders(), ...(body && { "Content-Type": "application/json" }) };
    const { response, text } = await fetch(url, { method, body, headers, cache: "no-store", redirect: "manual" })
      .then(async (response) => ({ response, text: await response.text() }))
      .catch(() => Promise.reject(new Refusal(0, "")));
    if (response.ok) {
      return text;
    }

    // Sign-in at another site, as OpenID Connect has it, redirects whatever the headers say.
    const refusal = new Refusal(response.type === "opaqueredirect" ? 401 : response.status, text);
    if (response.status === 429 && !isQuiet && waits++ < 3) {
      const seconds = Math.min(Number(response.headers.get("Retry-After")) || 1, 5);
      await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
    } else if (refusal.status !== 401 || isQuiet || !(await askAfter(response, sent))) {
      throw refusal;
    }
  }
}

/** @param {Response} response A 401 or a redirect. @param {Record<string, string>} sent */
function askAfter(response, sent) {
  if (JSON.stringify(sent) !== caller()) {
    return true;
  }
  if (response.type === "opaqueredirect") {
    const start = document.querySelector("meta[name=sign-in]")?.getAttribute("content");
    return askForKey(
      "The server needs you to sign in.",
      `${start}?${new URLSearchParams({ back: location.hash.slice(1) })}`,
    );
  }
  const reason = Object.keys(sent).length
    ? "The server did not accept that key."
    : "The server needs a key. It is kept until this tab closes.";
  const page = new URL(response.headers.get("Location") ?? "about:blank", location.href);
  page.searchParams.set("ReturnUrl", location.pathname + location.hash);
  return askForKey(reason, /^https?:$/.test(page.protocol) ? page.href : undefined);
}

/**
 * @param {string} body
 * @returns {{ message?: string, details?: { reason?: string, violations?: unknown, fieldViolations?: { field?: string, description: string }[] }[] }}
 */
function readStatus(body) {
  try {
    // The application's own middleware may answer with problem details.
    const { message, detail, title, details } = JSON.parse(body);
    return { message: message ?? detail ?? title, details: Array.isArray(details) ? details : [] };
  } catch {
    return {};
  }
}
