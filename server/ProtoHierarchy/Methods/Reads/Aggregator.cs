using System.Data.Common;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Querying.Paging;
using ProtoHierarchy.Querying.Totals;

namespace ProtoHierarchy.Methods.Reads;

/// <summary>Aggregate.</summary>
internal sealed class Aggregator(ResourceModel resource, Sessions sessions, ListTerms terms, TimeProvider clock)
{
    /// <param name="caller">Who asks.</param>
    /// <param name="request">What is asked.</param>
    /// <param name="groups">The answer's list of groups.</param>
    public Task<IMessage> AggregateAsync(Caller caller, TotalsRequest request, FlatField groups) =>
        sessions.ReadAsync(
            caller,
            async session =>
            {
                var (names, found) = await ReadAsync(session, request);
                var answer = groups.Owner.CreateMessage();
                var budget = new PageBudget(groups.Nested, session.IsFlat, PageBudget.Page);
                foreach (var group in found.Select(values => groups.Nested.Cells!.Create(names.Zip(values))))
                {
                    groups.SetValue(
                        answer,
                        budget.TryAdd(group) ? group : throw Groups.TooMuch(request.GroupBy.At, "more than 4 MiB")
                    );
                }

                return answer;
            },
            searches: true
        );

    private static bool IsOverflow(Exception error) =>
        error.GetBaseException() is OverflowException or DbException { SqlState: "22003" };

    private async Task<(List<string> Names, List<object?[]> Groups)> ReadAsync(Session session, TotalsRequest request)
    {
        var planner = new MatchPlanner(resource, terms, session);
        var matches = await planner.ReadAsync(request.Rows, clock);
        var totals = new TotalsPlanner(resource, planner);
        var groups = await totals.PlanAsync(request);
        planner.Violations.ThrowIfAny();
        try
        {
            return await planner.RunAsync(isOneQuery: matches.Parents.Count == 0, async () =>
            {
                groups.Clear();
                var results = session.Queries.Run(
                    $"totals {resource.Flat.Descriptor.FullName} {totals.Shape} {matches.Shape}",
                    matches.Arguments,
                    values => totals.Query.Over(matches.Rows(values)),
                    matches.MayBeCompiled
                );
                await foreach (var result in results.WithCancellation(session.Unit.CancellationToken))
                {
                    groups.Add(((Projections.Found)result).Values);
                }

                await matches.CheckParentsAsync(session.Queries, groups.HasRows);
                return (totals.Names, groups.ToList());
            });
        }
        catch (Exception error) when (IsOverflow(error))
        {
            throw ApiException.Of(request.Measures.At, "has a sum that is too large for its type. Narrow the filter.");
        }
    }
}
