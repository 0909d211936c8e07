using System.ComponentModel.DataAnnotations;

namespace GrpcAnimals.Server.Entities;

internal sealed class Shelter
{
    public long Id { get; set; }

    [MaxLength(200)]
    public string? Name { get; set; }

    public List<Animal> Animals { get; } = [];

    public DateTime CreateTime { get; set; }

    public DateTime UpdateTime { get; set; }

    public string Etag { get; set; } = "";
}
