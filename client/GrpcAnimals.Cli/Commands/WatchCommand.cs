using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class WatchCommand
{
    public static Command Build(Session session)
    {
        var (filter, query, showDeleted, shelter) = (
            ListOptions.Filter(),
            ListOptions.Query(),
            ListOptions.ShowDeleted(),
            ListOptions.ShelterId()
        );
        var fields = ListOptions.Names("--fields", "What to show beside the id and class, such as name,description.");
        var changesOnly = new Option<bool>("--changes-only")
        {
            Description = "Leaves out the animals that match at the start.",
        };
        var resume = new Option<string>("--resume-token")
        {
            Description = "Goes on after the event of --json that had it.",
            HelpName = "TOKEN",
        };
        var command = new Command("watch", "Lists animals, and then each change to them, until it is stopped.")
        {
            filter,
            query,
            shelter,
            showDeleted,
            fields,
            changesOnly,
            resume,
        };
        command.SetAction(
            async (parsed, token) =>
            {
                var chosen = parsed.GetValue(fields) ?? [];
                var request = new WatchAnimalsRequest
                {
                    Filter = parsed.GetValue(filter) ?? "",
                    Query = parsed.GetValue(query) ?? "",
                    ShowDeleted = parsed.GetValue(showDeleted),
                    ReadMask = chosen is [] ? null : new() { Paths = { chosen } },
                    ChangesOnly = parsed.GetValue(changesOnly),
                    ResumeToken = parsed.GetValue(resume) ?? "",
                };
                if (parsed.GetValue(shelter) is { } id)
                {
                    request.ShelterId = id;
                }

                await session.Print.EventsAsync(
                    session.Animals.WatchAsync(request, token),
                    chosen,
                    startsWithAll: request is { ChangesOnly: false, ResumeToken: "" }
                );
            }
        );
        return command;
    }
}
