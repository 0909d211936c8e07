/** @import { Live } from "./model.js" */
import { caller } from "../shared/credentials.js";
import { usualHeaders } from "../shared/http.js";
import { toHttp } from "./calls.js";

/** Three of the server's heartbeats, in milliseconds. */
const longestSilence = 45_000;

/** For a window that has no connection to watch on. */
const pollEvery = 3_000;

/** That of the view on the screen. @type {Live | undefined} */
let live;

/** The one watch, which outlasts paging and sorting. */
let open = { name: "", stop: new AbortController(), state: "" };

let [isBehind, isRefreshing, isHeld] = [false, false, false];

/** Keeps a view level, in place of the one before. A hidden tab lets go, since a browser has few connections to a server. @param {Live} [view] */
export function follow(view) {
  live = view;
  const request = view && !document.hidden ? toHttp(view.watch) : undefined;
  const url = request && `${request.url}?${new URLSearchParams(request.query)}`;
  const name = url ? `${url} ${caller()}` : "";
  if (name !== open.name) {
    open.stop.abort();
    open = { name, stop: new AbortController(), state: "" };
    url && keepWatching(url, open);
  }
  show();
  catchUp();
}

function show() {
  const state = open.state === "Live" && isHeld ? "Paused" : open.state;
  live?.sign.replaceChildren(state);
  live?.sign.classList.toggle("on", state === "Live");
}

/** It needs no token, since the view is read again after each connection. @param {string} url @param {typeof open} own */
async function keepWatching(url, own) {
  for (let failures = 0; !own.stop.signal.aborted; failures++) {
    const hear = (/** @type {string} */ type) => {
      isBehind ||= type !== "CURRENT" || own.state !== "Live";
      [own.state, failures] = ["Live", 0];
      show();
      catchUp();
    };
    const mayPass = await withConnection(() => watch(url, own.stop.signal, hear)).catch(() => true);
    if (mayPass === undefined) {
      hear("RESET");
      await pause(pollEvery);
      continue;
    }
    own.state = mayPass ? "Reconnecting…" : "";
    show();
    if (!mayPass) {
      return;
    }
    await pause((500 + Math.random() * 500) * 2 ** Math.min(failures, 3));
  }
}

/** Over HTTP/1.1 all windows share six connections, so few may watch. Undefined if those are taken. @param {() => Promise<boolean>} use */
async function withConnection(use) {
  const [page] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  if (!navigator.locks || page?.nextHopProtocol !== "http/1.1") {
    return use();
  }
  for (const slot of [1, 2, 3]) {
    const outcome = await navigator.locks.request(`watch ${slot}`, { ifAvailable: true }, (lock) => lock && use());
    if (outcome !== null) {
      return outcome;
    }
  }
  return undefined;
}

/** Gives whether its end may pass. @param {string} url @param {AbortSignal} stop @param {(type: string) => void} hear */
async function watch(url, stop, hear) {
  const silent = new AbortController();
  const signal = AbortSignal.any([stop, silent.signal]);
  const response = await fetch(url, { headers: usualHeaders(), cache: "no-store", redirect: "manual", signal });
  if (!response.ok || !response.body) {
    return [429, 502, 503, 504].includes(response.status);
  }
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const timer = setTimeout(() => silent.abort(), longestSilence);
    const { value, done } = await reader.read().finally(() => clearTimeout(timer));
    if (done) {
      return true;
    }
    const lines = (rest + value).split("\n");
    rest = lines.pop() ?? "";
    for (const type of lines.map((line) => JSON.parse(line).type).filter(Boolean)) {
      hear(type);
    }
  }
}

/** However many events come, it reads for at most a fifth of the time. */
async function catchUp() {
  if (isRefreshing) {
    return;
  }
  isRefreshing = true;
  while (isBehind && live && !document.hidden) {
    const [view, began] = [live, performance.now()];
    isBehind = false;
    const isDone = await view.refresh().catch(() => false);
    isBehind ||= !isDone || view !== live;
    isHeld = !isDone && view === live;
    show();
    await pause(Math.max(500, 4 * (performance.now() - began)));
  }
  isRefreshing = false;
}

/** @param {number} milliseconds */
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

document.addEventListener("visibilitychange", () => follow(live));
