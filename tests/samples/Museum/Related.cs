using System.ComponentModel.DataAnnotations;

namespace Museum;

/// <summary>A person or a workshop.</summary>
public class Maker(string code)
{
    [MaxLength(100)]
    public string Code { get; } = code;

    [MaxLength(40)]
    public string? Name { get; set; }

    public State? Usual { get; set; }

    /// <summary>Its number in the national register.</summary>
    public long? Register { get; set; }

    [ConcurrencyCheck]
    public Guid Version { get; set; }

    public Maker? Teacher { get; set; }

    public List<Item> Items { get; } = [];
}

[Index(nameof(Name), IsUnique = true)]
public class Tag : IValidatableObject
{
    public int TagId { get; set; }

    [MaxLength(40)]
    public string Name { get; set; } = null!;

    /// <summary>The length of its name, as the database counts it.</summary>
    public int? Length { get; private set; }

    public List<Item> Items { get; } = [];

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext) =>
        Name == "best" && Items.Count != 1 ? [new("Just one item is the best.", [nameof(Items)])] : [];
}

[PrimaryKey(nameof(Room), nameof(Place))]
public class Shelf
{
    [MaxLength(40)]
    public string Room { get; set; } = null!;

    public int Place { get; set; }

    public string? Label { get; set; }

    public List<Item> Items { get; } = [];
}

/// <summary>The papers of one item.</summary>
public class Passport
{
    [Key]
    public ItemId ItemNumber { get; set; }

    public string? Issuer { get; set; }

    public Item Item { get; set; } = null!;
}

[PrimaryKey(nameof(ItemNumber), nameof(Start))]
public class Loan
{
    public ItemId ItemNumber { get; set; }

    public DateOnly Start { get; set; }

    public int Days { get; set; }

    public Dictionary<string, string> Terms { get; set; } = [];

    [ConcurrencyCheck]
    public uint Version { get; set; }

    public Item Item { get; set; } = null!;
}
