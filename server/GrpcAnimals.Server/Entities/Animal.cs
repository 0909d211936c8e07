using System.ComponentModel.DataAnnotations;

namespace GrpcAnimals.Server.Entities;

internal abstract class Animal : IValidatableObject
{
    public long Id { get; set; }

    [MaxLength(200)]
    public string? Name { get; set; }

    [Range(0, 200)]
    public int? Age { get; set; }

    public long? ShelterId { get; set; }

    public Shelter? Shelter { get; set; }

    public Status Status { get; set; } = Status.Available;

    [MaxLength(10_000)]
    public string? Description { get; set; }

    public string? Excerpt { get; set; }

    public bool? HasMore { get; set; }

    public DateTime? ListStartTime { get; set; }

    public DateTime? ListEndTime { get; set; }

    public DateTime? StatusChangeTime { get; set; }

    public DateTime? AdoptTime { get; set; }

    public DateTime CreateTime { get; set; }

    public DateTime UpdateTime { get; set; }

    public DateTime? DeleteTime { get; set; }

    public string Etag { get; set; } = "";

    [MinLength(1), MaxLength(200)]
    public string? ExternalId { get; set; }

    /// <summary>Never null, since a unique index takes no two nulls for the same.</summary>
    [MaxLength(200)]
    public string ExternalSource { get; set; } = "";

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext) =>
        ListStartTime > ListEndTime
            ?
            [
                new(
                    $"{nameof(ListStartTime)} must not be after {nameof(ListEndTime)}.",
                    [nameof(ListStartTime), nameof(ListEndTime)]
                ),
            ]
            : [];
}
