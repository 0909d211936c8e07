namespace GrpcAnimals.Cli;

/// <summary>Something that makes an import's result implausible, and that only the user can settle.</summary>
/// <param name="Finding">What was seen.</param>
/// <param name="Choices">Each option that settles it, and when that one is right.</param>
internal sealed record Question(string Finding, params (string Options, string When)[] Choices)
{
    /// <summary>The answer, where the file leaves no doubt of it.</summary>
    public IReadOnlyList<Fix> Fixes { get; init; } = [];

    public IEnumerable<string> Lines => Choices.Select(choice => $"  {choice.Options}: {choice.When}").Prepend(Finding);

    public UserException ToRefusal() => new([.. Lines, "Nothing was imported."]) { Fixes = Fixes };
}
