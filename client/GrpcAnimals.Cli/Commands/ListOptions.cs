using System.CommandLine;

namespace GrpcAnimals.Cli;

/// <summary>The options that choose animals, for a list and for an export.</summary>
internal sealed class ListOptions
{
    public const int LargestPage = 1000;

    private readonly Option<string> _filter = Filter();
    private readonly Option<string> _orderBy = OrderBy();
    private readonly Option<string> _query = Query();
    private readonly Option<long?> _shelter = ShelterId();
    private readonly Option<bool> _showDeleted = ShowDeleted();
    private readonly Option<int> _skip = new("--skip")
    {
        Description = "Passes over this many first.",
        HelpName = "COUNT",
    };
    private readonly Option<int?> _limit = new("--limit")
    {
        Description = "Stops after this many. Default: all.",
        HelpName = "COUNT",
    };

    public ListOptions(Command command) =>
        Array.ForEach<Option>([_filter, _orderBy, _query, _shelter, _showDeleted, _skip, _limit], command.Options.Add);

    public static Option<string> Filter() =>
        new("--filter")
        {
            Description = "Such as 'name:rex AND id >= 10', or words to search for.",
            HelpName = "FILTER",
        };

    public static Option<string> OrderBy() =>
        new("--order-by") { Description = "Such as 'name desc, id'.", HelpName = "FIELDS" };

    public static Option<string> Query() =>
        new("--query") { Description = "A named query: adoptable, or a status.", HelpName = "NAME" };

    public static Option<long?> ShelterId() =>
        new("--shelter-id") { Description = "Only this shelter's animals.", HelpName = "ID" };

    public static Option<bool> ShowDeleted() => new("--show-deleted") { Description = "Includes deleted animals." };

    /// <summary>It may be repeated, or have commas.</summary>
    public static Option<string[]> Names(string name, string description) =>
        new(name)
        {
            Description = description,
            HelpName = "NAMES",
            CustomParser = given =>
                [
                    .. given.Tokens.SelectMany(token =>
                        token.Value.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                    ),
                ],
        };

    /// <summary>With no <paramref name="fields"/>, each animal is whole.</summary>
    public IAsyncEnumerable<Animal> Read(
        ParseResult parsed,
        Session session,
        string[] fields,
        CancellationToken cancellationToken
    )
    {
        var limit = parsed.GetValue(_limit) ?? int.MaxValue;
        var request = new ListAnimalsRequest
        {
            Filter = parsed.GetValue(_filter) ?? "",
            OrderBy = parsed.GetValue(_orderBy) ?? "",
            Query = parsed.GetValue(_query) ?? "",
            ShowDeleted = parsed.GetValue(_showDeleted),
            PageSize =
                limit > 0 ? Math.Min(limit, LargestPage) : throw new UserException("--limit must be at least 1."),
            Skip = parsed.GetValue(_skip),
            View = fields is [] ? View.Full : View.Unspecified,
            ReadMask = fields is [] ? null : new() { Paths = { fields } },
        };
        if (parsed.GetValue(_shelter) is { } shelter)
        {
            request.ShelterId = shelter;
        }

        return session.Animals.ListAllAsync(request, cancellationToken).Take(limit);
    }
}
