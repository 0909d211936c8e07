using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class StatsCommand
{
    public static Command Build(Session session)
    {
        var by = ListOptions.Names(
            "--by",
            "What to group by, such as class,status or 'month(createTime)'. Default: one group."
        );
        var measures = ListOptions.Names(
            "--measures",
            "Such as 'count,avg(age)'; also sum, min and max. The first number gets the bars. Default: count."
        );
        var timeZone = new Option<string>("--time-zone")
        {
            Description = "The zone of days, months and years, such as America/Chicago. Default: UTC.",
            HelpName = "ZONE",
        };
        var (filter, query, showDeleted) = (ListOptions.Filter(), ListOptions.Query(), ListOptions.ShowDeleted());
        var shelter = ListOptions.ShelterId();
        var command = new Command("stats", "Counts and sums animals, in groups.")
        {
            by,
            measures,
            timeZone,
            filter,
            query,
            shelter,
            showDeleted,
        };
        command.SetAction(
            async (parsed, token) =>
            {
                var request = new AggregateAnimalsRequest
                {
                    GroupBy = { parsed.GetValue(by) ?? [] },
                    Measures = { parsed.GetValue(measures) is [_, ..] asked ? asked : ["count"] },
                    TimeZone = parsed.GetValue(timeZone) ?? "",
                    Filter = parsed.GetValue(filter) ?? "",
                    Query = parsed.GetValue(query) ?? "",
                    ShowDeleted = parsed.GetValue(showDeleted),
                };
                if (parsed.GetValue(shelter) is { } id)
                {
                    request.ShelterId = id;
                }

                var answer = await session.Animals.AggregateAnimalsAsync(request, cancellationToken: token);
                session.Print.Totals(new(request.GroupBy, request.Measures, answer.Groups));
            }
        );
        return command;
    }
}
