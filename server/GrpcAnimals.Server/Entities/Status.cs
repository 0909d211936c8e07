namespace GrpcAnimals.Server.Entities;

internal enum Status
{
    Available,
    Reserved,
    Adopted,
}
