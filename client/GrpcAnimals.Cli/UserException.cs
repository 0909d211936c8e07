namespace GrpcAnimals.Cli;

/// <summary>Something that the user can fix. Each line is printed on stderr, with no stack trace.</summary>
internal sealed class UserException(params IReadOnlyList<string> lines) : Exception(lines[0])
{
    public IReadOnlyList<string> Lines { get; } = lines;

    /// <summary>The options with which the same command would get past it. None of them may be a guess at what the file means.</summary>
    public IReadOnlyList<Fix> Fixes { get; init; } = [];
}
