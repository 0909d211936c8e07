using System.ComponentModel.DataAnnotations;

namespace Museum;

public readonly record struct ItemId(long Value);

/// <summary>Where an item is.</summary>
public enum State
{
    Stored,
    Shown,
    Lent,
}

/// <summary>What harms an item.</summary>
[Flags]
public enum Risks
{
    None = 0,
    Light = 1,
    Damp = 2,
    Theft = 4,
    Climate = Light | Damp,
}

/// <summary>A thing in the collection.</summary>
public abstract class Item
{
    protected Item(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Name = name;
    }

    /// <summary>The number on its label.</summary>
    public ItemId Number { get; init; }

    [MaxLength(40)]
    public string Name { get; private set; }

    public string Caption => $"{Name} ({Number.Value})";

    public State State { get; set; }

    public Risks Risks { get; set; }

    public bool IsInsured { get; set; }

    public ulong? Barcode { get; set; }

    public char? Grade { get; set; }

    /// <summary>How long it may be lit in a day.</summary>
    public TimeSpan? Exposure { get; set; }

    public TimeOnly? TalkTime { get; set; }

    public Uri? Page { get; set; }

    public List<int> Years { get; set; } = [];

    public List<string> Notes { get; set; } = [];

    public Dictionary<string, int> Ratings { get; set; } = [];

    public Money Price { get; set; } = Money.Nothing;

    public Address? Origin { get; set; }

    public List<Part> Parts { get; private set; } = [];

    public Maker? Maker { get; set; }

    public Shelf? Shelf { get; set; }

    public Passport? Passport { get; set; }

    public List<Tag> Tags { get; } = [];

    public List<Loan> Loans { get; } = [];

    /// <summary>The days of all its loans.</summary>
    public int DaysLent => Loans.Sum(loan => loan.Days);
}

public class Painting(string name, string? medium) : Item(name)
{
    public string? Medium { get; } = medium;

    public List<Maker> Restorers { get; } = [];
}

public class Sculpture(string name) : Item(name)
{
    public Maker? Foundry { get; set; }
}

public class Bust(string name) : Sculpture(name)
{
    public string? Sitter { get; set; }
}

/// <summary>An amount in one currency.</summary>
public record Money
{
    public Money(decimal amount, string currency)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(amount);
        (Amount, Currency) = (amount, currency);
    }

    public static Money Nothing { get; } = new(0, "EUR");

    [Precision(12, 2)]
    public decimal Amount { get; }

    [StringLength(3, MinimumLength = 3)]
    public string Currency { get; }
}

public class Address
{
    [MaxLength(40)]
    public string City { get; set; } = null!;

    public string? Street { get; set; }

    public Spot? Spot { get; set; }
}

public class Spot
{
    [Range(-90, 90)]
    public int North { get; set; }

    public int? East { get; set; }
}

public class Part
{
    public string Name { get; set; } = null!;

    public int? Count { get; set; }

    /// <summary>Where it is kept, which callers do not see.</summary>
    public string? Safe { get; set; }
}
