using System.ComponentModel.DataAnnotations;

namespace GrpcAnimals.Server.Entities;

internal sealed class Bird : Animal
{
    [MaxLength(200)]
    public string? Wing { get; set; }
}
