using System.CommandLine;

namespace GrpcAnimals.Cli;

/// <summary>The options that choose animals, for a list and for an export.</summary>
internal sealed class ListOptions
{
    public const int LargestPage = 1000;

    private readonly Option<string> _filter = Filter();
    private readonly Option<string> _orderBy = OrderBy();
    private readonly Option<string> _query = new("--query")
    {
        Description = "A named query: adoptable, or a status.",
        HelpName = "NAME",
    };
    private readonly Option<long?> _shelter = new("--shelter-id")
    {
        Description = "Only this shelter's animals.",
        HelpName = "ID",
    };
    private readonly Option<bool> _showDeleted = new("--show-deleted") { Description = "Includes deleted animals." };
    private readonly Option<int?> _limit = new("--limit")
    {
        Description = "Stops after this many. Default: all.",
        HelpName = "COUNT",
    };

    public ListOptions(Command command) =>
        Array.ForEach<Option>([_filter, _orderBy, _query, _shelter, _showDeleted, _limit], command.Options.Add);

    public static Option<string> Filter() =>
        new("--filter") { Description = "Such as 'name:rex AND id >= 10'.", HelpName = "FILTER" };

    public static Option<string> OrderBy() =>
        new("--order-by") { Description = "Such as 'name desc, id'.", HelpName = "FIELDS" };

    public IAsyncEnumerable<Animal> Read(ParseResult parsed, Session session, CancellationToken cancellationToken)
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
            View = View.Full,
        };
        if (parsed.GetValue(_shelter) is { } shelter)
        {
            request.ShelterId = shelter;
        }

        return session.Animals.ListAllAsync(request, cancellationToken).Take(limit);
    }
}
