import { askForKey, credentials } from "../shared/credentials.js";
import { button, fill, h } from "../shared/dom.js";
import { send } from "../shared/http.js";

/** @type {{ SwaggerUIBundle: (options: object) => void }} */
const { SwaggerUIBundle } = /** @type {never} */ (window);

const main = /** @type {HTMLElement} */ (document.querySelector("main"));

async function show() {
  // Swagger UI's own dialog would keep a second key, and put that into its curl line.
  const { security: _, ...spec } = JSON.parse(await send(new URL("../openapi.json", location.href)));
  delete spec.components.securitySchemes;
  main.before(
    h(
      "header",
      { class: "app keys" },
      button("API key", () => askForKey()),
    ),
  );
  SwaggerUIBundle({
    domNode: main,
    spec,
    deepLinking: true,
    tryItOutEnabled: true,
    validatorUrl: null,

    // The curl line that it shows is then without the key.
    showMutatedRequest: false,
    requestInterceptor: (/** @type {{ headers: object }} */ request) =>
      Object.assign(request, { headers: { ...credentials(), ...request.headers } }),
    responseInterceptor: (/** @type {{ status: number }} */ response) => {
      if (response.status === 401 || response.status === 403) {
        askForKey("The server refused that call. Give a key that may make it, and execute it again.");
      }
      return response;
    },
  });
}

show().catch((/** @type {Error} */ error) => {
  const retry = button("Enter a key", () => askForKey().then((given) => given && location.reload()));
  fill(main, h("div", { class: "ask" }, h("h1", {}, "API reference"), h("p", {}, error.message), retry));
});
