using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class HistoryCommand
{
    public static Command Build(Session session)
    {
        var id = new Argument<long>("ID") { Description = "The animal's id. It may be deleted." };
        var command = new Command("history", "Shows who changed an animal and how, newest first.") { id };
        command.SetAction(
            async (parsed, token) =>
            {
                var request = new ListAnimalRevisionsRequest
                {
                    Id = parsed.GetValue(id),
                    ShowDeleted = true,
                    PageSize = ListOptions.LargestPage,
                };
                do
                {
                    var page = await session.Animals.ListAnimalRevisionsAsync(request, cancellationToken: token);
                    session.Print.Revisions(page.Revisions);
                    request.PageToken = page.NextPageToken;
                } while (request.PageToken.Length > 0);
            }
        );
        return command;
    }
}
