/** @import { Call } from "./model.js" */
import { credentials } from "../shared/credentials.js";
import { button, fill, h } from "../shared/dom.js";
import { plan, toHttp } from "./calls.js";
import { at, rowOf } from "./json.js";
import { announce } from "./places.js";
import { emptiedBy, toRequest } from "./proto.js";
import { model } from "./schema.js";

/** Controls and invisible marks, which a terminal would act on or hide. */
const unsafe = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

/** One word to a POSIX shell. @param {string} text */
const word = (text) => (/^[\w./:,=@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

/** @param {unknown} value */
const json = (value) =>
  JSON.stringify(value).replace(unsafe, (mark) =>
    mark.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );

/** A line never holds a key, only the name of a variable for it. */
const headers = () =>
  Object.entries(credentials()).map(([name, value]) =>
    name === "Authorization" && value.startsWith("Bearer ")
      ? '-H "Authorization: Bearer $KEY"'
      : `-H "${name}: $${name.toUpperCase().replaceAll("-", "_")}"`,
  );

/** @param {Call} call */
function curl(call) {
  const { method, url, query, body } = toHttp(call);
  const isReadable = ([, value = ""]) => method === "GET" && /[^\w.,-]/.test(value) && value.search(unsafe) < 0;
  const spelled = query.filter((pair) => isReadable(/** @type {[string, string]} */ (pair)));
  url.search = String(new URLSearchParams(query.filter((pair) => !spelled.includes(pair)))).replaceAll("%2C", ",");
  return [
    "curl",
    spelled.length > 0 && "-G",
    method !== "GET" && !(method === "POST" && body) && `-X ${method}`,
    word(url.href),
    ...spelled.map((pair) => `--data-urlencode ${word(pair.join("="))}`),
    ...headers(),
    body && `-H 'Content-Type: application/json' -d ${word(json(body))}`,
  ];
}

/** @param {Call} call */
function grpcurl(call) {
  const isSecure = location.protocol === "https:";
  const other = isSecure ? undefined : model.grpc;
  const port = other?.port ?? (location.port || (isSecure ? 443 : 80));
  const address = word(`${location.hostname}:${port}`);
  return [
    "grpcurl",
    !isSecure && !other?.tls && "-plaintext",
    ...headers(),
    `-d ${word(json(toRequest(call)))}`,
    address,
    call.route.rpc,
  ];
}

/** A request with no mask cannot empty a field, so an update does that afterwards. @param {Call} call @returns {unknown[]} */
function grpcurls(call) {
  const { resource, route, parameters, row, type } = call;
  const emptied = route.takes.includes("updateMask") ? [] : [...new Set(emptiedBy(call).map(({ name }) => name))];
  if (emptied.length === 0) {
    return grpcurl(call);
  }
  const changes = rowOf(emptied.map((name) => [name, at(row, name)]));
  return row &&
    resource.routes.some((own) => own.kind === "Update" && own.verb === "PATCH" && own.takes.includes("updateMask"))
    ? [...grpcurl(call), "&&", ...grpcurl(plan(resource, "Update", { id: parameters.id }, changes, type))]
    : [`# Over gRPC this method cannot empty ${emptied.join(" or ")}, since its request has no mask.`];
}

/** The same call for a terminal, on both protocols. */
export function commandLines() {
  const element = h("div", { class: "commands" });
  const show = (/** @type {Call} */ call) => fill(element, line("curl", curl(call)), line("grpcurl", grpcurls(call)));
  return { element, show };
}

/** @param {string} tool @param {unknown[]} words */
function line(tool, words) {
  const code = h("code", { "data-tool": tool }, words.filter(Boolean).join(" "));
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(code.textContent);
      announce(`Copied the ${tool} line.`);
    } catch {
      // A page without TLS has no clipboard, except on localhost.
      getSelection()?.selectAllChildren(code);
      announce("The line is selected. Copy it with the keyboard.");
    }
  };
  return h("div", {}, code, button("Copy", copy, { "aria-label": `Copy the ${tool} line` }));
}
