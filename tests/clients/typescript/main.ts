import createClient from "openapi-fetch";
import type { paths as AnimalPaths } from "./obj/animals.js";
import type { paths as PlacePaths } from "./obj/places.js";

declare const process: { argv: string[] };

const animals = createClient<AnimalPaths>({ baseUrl: process.argv[2] });
await animals.POST("/animals", { body: { class: "Dog", tail: "curly" } });
const page = await animals.GET("/animals", { params: { query: { view: "FULL" } } });
for (const animal of page.data?.animals ?? []) {
  // This compiles only if the class narrows the type.
  console.log(animal.class === "Bird" ? `Bird wing=${animal.wing}` : `Dog tail=${animal.tail}`);
}

// @ts-expect-error A bird has no tail.
const refused = await animals.POST("/animals", { body: { class: "Bird", tail: "long" } });
console.assert(refused.response.status === 400);

const places = createClient<PlacePaths>({ baseUrl: process.argv[3] });
const created = await places.POST("/places", {
  body: { model: "Pizzeria", name: "slice", oven: "WOOD", toppings: ["basil"], slicePrice: "2.50", capacity: 12 },
});
const { data: place } = await places.GET("/places/{id}", { params: { path: { id: created.data?.id ?? "" } } });
if (place?.model === "Pizzeria") {
  console.log(`${place.model} ${place.oven} ${place.toppings} ${place.slicePrice} ${place.capacity}`);
}
