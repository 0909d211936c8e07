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

await animals.POST("/animals:batchUpdate", { body: { animals: [{ id: 1, age: 4 }, { id: 2, age: 9 }] } });
const totals = await animals.GET("/animals:aggregate", {
  params: { query: { groupBy: ["class"], measures: ["count", "sum(age)"] } },
});
console.log(totals.data?.groups?.map((group) => `${group.class} ${group.count} ${group["sum(age)"]}`).join(", "));

const rest = await animals.GET("/animals", { params: { query: { skip: 1, readMask: "tail" } } });
const second = rest.data?.animals?.[0];
if (second?.class === "Dog") {
  console.log(`Part tail=${second.tail} age=${second.age ?? ""}`);
}

const places = createClient<PlacePaths>({ baseUrl: process.argv[3] });
const created = await places.POST("/places", {
  body: { model: "Pizzeria", name: "slice", oven: "WOOD", toppings: ["basil"], slicePrice: "2.50", capacity: 12 },
});
const { data: place } = await places.GET("/places/{id}", { params: { path: { id: created.data?.id ?? "" } } });
if (place?.model === "Pizzeria") {
  console.log(`${place.model} ${place.oven} ${place.toppings} ${place.slicePrice} ${place.capacity}`);
}
