using System.ComponentModel.DataAnnotations;

namespace GrpcAnimals.Server.Entities;

internal abstract class Animal
{
    public long Id { get; set; }

    [MaxLength(200)]
    public string? Name { get; set; }

    [Range(0, 200)]
    public int? Age { get; set; }

    public long? ShelterId { get; set; }

    public DateTime CreateTime { get; set; }

    public DateTime UpdateTime { get; set; }

    public DateTime? DeleteTime { get; set; }

    public string Etag { get; set; } = "";
}
