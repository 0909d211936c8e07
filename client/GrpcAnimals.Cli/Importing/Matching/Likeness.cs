using System.Data;
using Fastenshtein;

namespace GrpcAnimals.Cli;

/// <summary>What a row or a stored animal shows of which animal it is.</summary>
/// <param name="Class">A class, <see cref="OtherClass"/>, or empty.</param>
/// <param name="Name">Null if it has none.</param>
/// <param name="Age">Null if that is unknown.</param>
/// <param name="Shelter">The id of its shelter.</param>
/// <param name="Traits">Its breed and birth date, which only a file has.</param>
internal sealed record Likeness(string Class, string? Name, long? Age = null, long? Shelter = null, string Traits = "")
{
    public const string OtherClass = "another kind of animal";

    /// <summary>The columns that hold one. <c>called</c> is the name without its case and punctuation.</summary>
    public const string Columns = "class, name, age, shelter, traits, called";

    /// <summary>An estimate of an age may be out by this much.</summary>
    private const int AgeSlack = 2;

    public string Called => Shapes.Key(Name ?? "");

    /// <summary>The values of <see cref="Columns"/>.</summary>
    public object?[] Values => [Class, Name, Age, Shelter, Traits, Called];

    public static Likeness Of(Animal animal) =>
        new(
            Shapes.Animals.ClassOf(animal).Name,
            animal.HasName ? animal.Name : null,
            animal.HasAge ? animal.Age : null,
            animal.HasShelterId ? animal.ShelterId : null
        );

    /// <summary>What a query selects from a table for <see cref="Read"/>.</summary>
    public static string In(string table) => $"{table}.{Columns.Replace(", ", $", {table}.")}";

    /// <summary>The first or the second that a row of a query starts with.</summary>
    public static Likeness Read(IDataRecord row, int place = 0)
    {
        var at = place * 6;
        return new(
            row.GetString(at),
            row[at + 1] as string,
            row[at + 2] as long?,
            row[at + 3] as long?,
            row.GetString(at + 4)
        );
    }

    public bool AreBothNamed(Likeness other) => Called.Length > 0 && other.Called.Length > 0;

    /// <summary>A name that is only respelt, as Birch to Birchy, is the same unless the age is far off too.</summary>
    public bool HasOtherName(Likeness other) =>
        AreBothNamed(other) && Called != other.Called && (!AreNear(Called, other.Called) || HasOtherAge(other));

    public bool HasOtherAge(Likeness other) => Age - other.Age is > AgeSlack or < -AgeSlack;

    public bool HasOtherClass(Likeness other) => Class.Length > 0 && other.Class.Length > 0 && Class != other.Class;

    public bool HasOtherShelter(Likeness other) => Shelter - other.Shelter is not (null or 0);

    /// <summary>Whether it seems to be another animal than a stored one: by its name or, failing that, its age.</summary>
    public bool Differs(Likeness stored) =>
        HasOtherClass(stored) || (AreBothNamed(stored) ? HasOtherName(stored) : HasOtherAge(stored));

    public override string ToString() =>
        $"{(Name is null ? "unnamed" : Words.Quoted(Name))} ({Class}{(Age is null ? "" : $", {Age}")})";

    private static bool AreNear(string one, string other) =>
        one.Where(char.IsDigit).SequenceEqual(other.Where(char.IsDigit))
        && (
            one.StartsWith(other, StringComparison.Ordinal)
            || other.StartsWith(one, StringComparison.Ordinal)
            || Levenshtein.Distance(one, other) <= Math.Min(one.Length, other.Length) / 5
        );
}
