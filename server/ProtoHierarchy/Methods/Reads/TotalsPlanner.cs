using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore.Storage;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Querying.Paths;
using ProtoHierarchy.Querying.Totals;

namespace ProtoHierarchy.Methods.Reads;

/// <summary>Checks the keys and the measures of an aggregate, and has one query give what they need.</summary>
internal sealed partial class TotalsPlanner(ResourceModel resource, MatchPlanner planner)
{
    private readonly List<FieldViolation> _violations = planner.Violations;

    public GroupedQuery Query { get; } = new(planner.Session.Queries.Dialect);

    /// <summary>The keys and then the measures, as the caller wrote them.</summary>
    public List<string> Names { get; } = [];

    /// <summary>The same for requests that make the same query.</summary>
    public string Shape { get; private set; } = "";

    public async Task<Groups> PlanAsync(TotalsRequest request)
    {
        var (keys, measures, zone) = (
            new List<Func<object?[], object?>>(),
            new List<Measure>(),
            ReadZone(request.TimeZone)
        );
        foreach (var term in TermsOf(request.GroupBy, Limits.GroupKeys))
        {
            if (await ReadAsync(term, FindKeyProblem) is [_, ..] operands)
            {
                var reads = operands.ConvertAll(operand =>
                    term.Function is null
                        ? operand.GroupIn(Query)
                        : Periods.GroupIn(Query, operand, term.Function, zone)
                );
                keys.Add(values => reads.Select(read => read(values)).FirstOrDefault(value => value is not null));
                Shape += term.Function is null ? "" : $" in {zone.Id}";
            }
        }

        var asked = TermsOf(request.Measures, Limits.Measures);
        foreach (var term in asked.Count > 0 ? asked : [new("count", request.Measures.At)])
        {
            if (
                await ReadAsync(
                    term.CountsRows ? term with { Function = "count", Name = null } : term,
                    FindMeasureProblem
                ) is
                { } operands
            )
            {
                measures.Add(new(Query, term.Function ?? "count", operands));
            }
        }

        return new(keys, measures, request.GroupBy.At);
    }

    private static string? FindKeyProblem(Term term, Operand? operand) =>
        term.Function switch
        {
            null => null,
            var other when !Periods.Lengths.ContainsKey(other) => "is neither a field nor day, month or year of one.",
            _ when operand is not null && !Periods.AppliesTo(operand) =>
                "is of a field that is neither a time nor a date.",
            _ => null,
        };

    private static string? FindMeasureProblem(Term term, Operand? operand) =>
        term.Function switch
        {
            _ when !Measure.Functions.Contains(term.Function) =>
                "is neither count, nor count, sum, avg, min or max of a field, as in sum(price).",
            "sum" or "avg" when operand is not null && !Measure.CanAdd(operand) =>
                "adds up a field that is neither a number nor a duration.",
            _ => null,
        };

    [GeneratedRegex(@"^(\w+)\s*\(\s*(.*?)\s*\)\z")]
    private static partial Regex Call();

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_+/ -]{0,63}\z")]
    private static partial Regex ZoneName();

    private TimeZoneInfo ReadZone(Sent<string> name)
    {
        if (name.Value.Length == 0)
        {
            return TimeZoneInfo.Utc;
        }

        var zone =
            ZoneName().IsMatch(name.Value) && TimeZoneInfo.TryFindSystemTimeZoneById(name.Value, out var found)
                ? found
                : TimeZoneInfo
                    .GetSystemTimeZones(skipSorting: true)
                    .FirstOrDefault(known => known.Id.Equals(name.Value, StringComparison.OrdinalIgnoreCase));
        if (zone is null)
        {
            _violations.Refuse(
                name.At,
                $"must be a zone that the server knows, such as Europe/Zurich, not {Wording.Quote(name.Value)}."
            );
        }

        return zone ?? TimeZoneInfo.Utc;
    }

    private List<Term> TermsOf(Sent<IEnumerable<string>> sent, int most)
    {
        var texts = sent.Value.SelectMany(Wording.List).Take(most + 1).ToList();
        if (texts.Count > most)
        {
            _violations.Refuse(sent.At, $"has more than {most} items.");
        }

        return [.. texts.Take(most).Select(text => new Term(text, sent.At))];
    }

    /// <summary>An operand for each class that has the field. Null if the term is wrong.</summary>
    private async Task<List<Operand>?> ReadAsync(Term term, Func<Term, Operand?, string?> findProblem)
    {
        var (paths, unknown) = (new List<NamedPath>(), "");
        if (term.Name is not null)
        {
            paths = NamedPath.Resolve(resource, term.Name, out unknown);
            paths = await planner.GuardAsync(paths, term.At) ?? paths;
        }

        var operands = paths.ConvertAll(path => new Operand(resource, path));
        var problem = findProblem(term, null)
            ?? (Names.Contains(term.Text) ? "is there twice." : null)
            ?? (
                paths.Count == 0 && term.Name is not null
                    ? (term.Function is null ? unknown : $"is of something that {unknown}")
                    : null
            )
            ?? operands
                .Select(operand => FindProblem(operand.Path) ?? findProblem(term, operand))
                .FirstOrDefault(found => found is not null)
            ?? (
                paths.DistinctBy(path => (path.Field?.Codec?.ProtoType, path.Field?.Flat.Scalar?.JsonType)).Count() > 1
                    ? $"has another type in each class. Name one of: {string.Join(", ", paths.Select(path => path.Name))}."
                    : null
            );
        if (problem is not null)
        {
            _violations.Refuse(term.At, $"has {Wording.Quote(term.Text)}, which {problem}");
            return null;
        }

        if (paths.Exists(path => path.Steps.Exists(step => step is Step.Into)))
        {
            planner.LooksInto(term.Name!, term.At);
        }

        Names.Add(term.Text);
        Shape += $" {term.Function}({string.Join('+', paths.Select(path => path.Name))})";
        return operands;
    }

    private string? FindProblem(NamedPath path)
    {
        var storeType = (path.Field?.Member.Column?.GetTypeMapping() as RelationalTypeMapping)?.StoreType;
        return path switch
        {
            _ when path.Steps.Exists(step => step.IsToMany) || path.Field?.IsList == true =>
                "has several values in one row. Aggregate the rows that have one.",
            { Field: null, ClassOf: null } => "is an object. Name one of its fields after a dot.",
            _ when path.Field?.Codec?.ProtoType == typeof(ByteString) =>
                "is of bytes, which a total cannot group or count. Filter by it instead.",
            _ when !path.CanBeFollowed(Query.Dialect)
                    || path.Field?.Comparability == Comparability.None
                    || storeType is "json" or "xml" =>
                "is computed, or stored in a form that the database cannot group.",
            { Field: not null } when !path.IsShownAsStored || resource.Options.Store.InterceptsMaterialization =>
                "the application's code may change as it is read, so a total of what is stored could differ from the rows.",
            _ => null,
        };
    }

    /// <summary>A field's name, or a function of one.</summary>
    private sealed record Term(string Text, string At)
    {
        public string? Function { get; init; } =
            Call().Match(Text) is { Success: true } call ? call.Groups[1].Value.ToLowerInvariant() : null;

        public string? Name { get; init; } = Call().Match(Text) is { Success: true } call ? call.Groups[2].Value : Text;

        public bool CountsRows =>
            Text.Equals("count", StringComparison.OrdinalIgnoreCase) || this is { Function: "count", Name: "" or "*" };
    }
}
