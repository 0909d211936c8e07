using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests.Ledger;

/// <summary>Their numbers, their names and the proto each have another order.</summary>
internal enum Stage
{
    Closed,
    Billed,
    Open,
}

internal abstract class Entry
{
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; set; }

    public string? Name { get; set; }

    public int? Quantity { get; set; }

    public long Big { get; set; }

    public ulong? Huge { get; set; }

    [Precision(28, 4)]
    public decimal? Amount { get; set; }

    /// <summary>It is stored as one more than its cents, so the database's sum of it means nothing.</summary>
    public decimal Fee { get; set; }

    public double? Weight { get; set; }

    public float? Ratio { get; set; }

    public bool IsPaid { get; set; }

    public Stage? Stage { get; set; }

    public DateTime? At { get; set; }

    public DateTimeOffset? Seen { get; set; }

    public DateOnly? Due { get; set; }

    public TimeSpan? Took { get; set; }

    public byte[]? Scan { get; set; }

    public int? CustomerId { get; set; }

    public Customer? Customer { get; set; }
}

internal sealed class Sale : Entry
{
    public string? Note { get; set; }

    [Precision(12, 2)]
    public decimal Discount { get; set; }
}

internal sealed class Refund : Entry
{
    public string? Note { get; set; }
}

internal sealed class Customer
{
    private string? _name;
    private string? _card;

    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; set; }

    public string? Name
    {
        get => _name;
        set => _name = value?.Trim();
    }

    public string? Card
    {
        get => _card is null ? null : $"...{_card[^2..]}";
        set => _card = value;
    }

    public DateTime Since { get; set; } = DateTime.UnixEpoch;

    public Home Home { get; set; } = new();

    public List<Paper> Papers { get; set; } = [];

    public List<Entry> Entries { get; } = [];
}

internal sealed class Home
{
    public string? City { get; set; }

    public int Rooms { get; set; }

    public byte[]? Photo { get; set; }
}

internal sealed class Paper
{
    public string? Title { get; set; }

    public byte[]? Content { get; set; }
}
