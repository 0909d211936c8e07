// Calls the server at the given address with the official browser client, in its default text format. Messages are
// bytes here, since its code generator is not needed to test the wire.
globalThis.XMLHttpRequest = require("xhr2");
const { GrpcWebClientBase, MethodDescriptor, MethodType } = require("grpc-web");

const client = new GrpcWebClientBase({ format: "text" });
const same = (bytes) => bytes;

function argumentsOf(name, type, request) {
  const path = `/animals.v1.AnimalService/${name}`;
  const method = new MethodDescriptor(path, type, Uint8Array, Uint8Array, same, same);
  return [process.argv[2] + path, Uint8Array.from(request), {}, method];
}

const call = (name, request) =>
  new Promise((resolve, reject) =>
    client.rpcCall(...argumentsOf(name, MethodType.UNARY, request), (error, answer) =>
      error ? reject(error) : resolve(answer),
    ),
  );

async function main() {
  // {animal: {dog: {tail: "long"}}}
  const created = await call("CreateAnimal", [0x0a, 8, 0x2a, 6, 0x0a, 4, ...Buffer.from("long")]);
  console.log("created", Buffer.from(created).includes("long"));

  // {id: 9}
  await call("GetAnimal", [0x08, 9]).catch((error) => console.log("refused", error.code, error.message));

  // {animals: [{id: 1, age: 77}]}, and then {measures: ["max(age)"]}, whose answer ends with the number.
  await call("BatchUpdateAnimals", [0x0a, 4, 0x08, 1, 0x18, 77]);
  const totals = await call("AggregateAnimals", [0x1a, 8, ...Buffer.from("max(age)")]);
  console.log("oldest", totals.at(-1));

  let count = 0;
  client
    .serverStreaming(...argumentsOf("StreamAnimals", MethodType.SERVER_STREAMING, []))
    .on("data", () => count++)
    .on("end", () => console.log("streamed", count));
}

main();
