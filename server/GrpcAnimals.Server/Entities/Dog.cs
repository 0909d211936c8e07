using System.ComponentModel.DataAnnotations;

namespace GrpcAnimals.Server.Entities;

internal sealed class Dog : Animal
{
    [MaxLength(200)]
    public string? Tail { get; set; }
}
