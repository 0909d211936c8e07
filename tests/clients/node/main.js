// Calls the server at the given address, with the protos in ./animal-protos.
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const files = ["animals/v1/animal_service.proto", "google/rpc/status.proto", "google/rpc/error_details.proto"];
const types = loadSync(files, { includeDirs: ["animal-protos"], longs: String, enums: String, oneofs: true });
const { AnimalService } = grpc.loadPackageDefinition(types).animals.v1;
const animals = new AnimalService(process.argv[2], grpc.credentials.createInsecure());
const call = (method, request) => promisify(animals[method]).call(animals, request);

const created = await call("CreateAnimal", { animal: { age: 3, bird: { wing: "big" } } });
const animal = await call("GetAnimal", { id: created.id });
console.log(animal.kind, animal.bird.wing);

await call("BatchUpdateAnimals", { animals: [{ id: created.id, age: 4 }] });
const totals = await call("AggregateAnimals", { groupBy: ["class"], measures: ["sum(age)"] });
const { values } = totals.groups[0];
console.log(values.class.text, values["sum(age)"].integer);

const part = await call("GetAnimal", { id: created.id, readMask: { paths: ["wing"] } });
const rest = await call("ListAnimals", { skip: 1 });
console.log(part.bird.wing, part.age ?? "unread", rest.animals?.length ?? 0);

try {
  await call("CreateAnimal", { animal: { age: 999, bird: {} } });
} catch (error) {
  const status = types["google.rpc.Status"].deserialize(error.metadata.get("grpc-status-details-bin")[0]);
  const detail = status.details.find((any) => any.type_url.endsWith("/google.rpc.BadRequest"));
  console.log(types["google.rpc.BadRequest"].deserialize(detail.value).fieldViolations[0].description);
}
