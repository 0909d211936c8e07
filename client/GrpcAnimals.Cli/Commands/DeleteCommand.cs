using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class DeleteCommand
{
    public static Command Build(Session session)
    {
        var (id, etag) = (FieldOptions.Id(), FieldOptions.Etag());
        var purge = new Option<bool>("--purge") { Description = "Removes it for good." };
        var command = new Command("delete", "Deletes an animal, in a way that undelete can take back.")
        {
            id,
            purge,
            etag,
        };
        command.SetAction(
            async (parsed, token) =>
            {
                var request = new DeleteAnimalRequest
                {
                    Id = parsed.GetValue(id),
                    Purge = parsed.GetValue(purge),
                    Etag = parsed.GetValue(etag),
                };
                await session.Animals.DeleteAnimalAsync(request, cancellationToken: token);
                session.Terminal.Note($"{(request.Purge ? "Purged" : "Deleted")} animal {request.Id}.");
            }
        );
        return command;
    }
}
