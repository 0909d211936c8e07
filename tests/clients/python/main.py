"""Calls the server at the given address. Put it beside protoc's Python output."""

import sys

import grpc
from animals.v1 import animal_service_pb2_grpc
from animals.v1.animal_service_pb2 import (
    AggregateAnimalsRequest,
    BatchUpdateAnimalsRequest,
    CreateAnimalRequest,
    GetAnimalRequest,
    ListAnimalsRequest,
)
from google.rpc.error_details_pb2 import BadRequest
from google.rpc.status_pb2 import Status

animals = animal_service_pb2_grpc.AnimalServiceStub(grpc.insecure_channel(sys.argv[1]))

created = animals.CreateAnimal(CreateAnimalRequest(animal={"age": 3, "bird": {"wing": "big"}}))
animal = animals.GetAnimal(GetAnimalRequest(id=created.id))
print(animal.WhichOneof("kind"), animal.bird.wing)

animals.BatchUpdateAnimals(BatchUpdateAnimalsRequest(animals=[{"id": created.id, "age": 4}]))
totals = animals.AggregateAnimals(AggregateAnimalsRequest(group_by=["class"], measures=["sum(age)"]))
values = totals.groups[0].values
print(values["class"].text, values["sum(age)"].integer)

part = animals.GetAnimal(GetAnimalRequest(id=created.id, read_mask={"paths": ["wing"]}))
rest = animals.ListAnimals(ListAnimalsRequest(skip=1))
print(part.bird.wing, part.age if part.HasField("age") else "unread", len(rest.animals))

try:
    animals.CreateAnimal(CreateAnimalRequest(animal={"age": 999, "bird": {}}))
except grpc.RpcError as error:
    status = Status.FromString(dict(error.trailing_metadata())["grpc-status-details-bin"])
    bad = BadRequest()
    for detail in status.details:
        if detail.Unpack(bad):
            print(bad.field_violations[0].description)
