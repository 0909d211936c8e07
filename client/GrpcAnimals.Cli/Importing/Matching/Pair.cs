namespace GrpcAnimals.Cli;

/// <summary>A record, by its number, and a stored animal that it is or may be about.</summary>
internal sealed record Pair(long Number, Record Row, StoredAnimal Stored)
{
    public override string ToString() => $"line {Row.Line} is {Row.Looks}, and {Stored}";
}

/// <summary>As much of an animal in the registry as an import compares.</summary>
internal sealed record StoredAnimal(long Id, Likeness Looks, string Source, string? ExternalId)
{
    public Animal.Types.Status Status { get; init; }

    public bool IsDeleted { get; init; }

    public override string ToString() =>
        $"animal {Id} is {Looks}{(ExternalId is null ? "" : $" with the id {Words.Quoted(ExternalId)}")}";
}
