using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class DeleteCommand
{
    public static Command Build(Session session)
    {
        var (id, etag) = (FieldOptions.Ids(), FieldOptions.Etag());
        var purge = new Option<bool>("--purge") { Description = "Removes them for good. On a terminal it asks first." };
        var yes = new Option<bool>("--yes", "-y") { Description = "Does not ask." };
        var command = new Command("delete", "Deletes animals, all or none, in a way that undelete can take back.")
        {
            id,
            purge,
            yes,
            etag,
        };
        command.SetAction(
            async (parsed, token) =>
            {
                var (ids, purges) = (parsed.GetRequiredValue(id).Distinct().ToList(), parsed.GetValue(purge));
                var which = ids is [var one] ? $"animal {one}" : Words.Count(ids.Count, "animal");
                if (ids.Count > 1 && parsed.GetValue(etag) is not "")
                {
                    throw new UserException("--etag belongs to one animal. Give one id.");
                }

                if (
                    purges
                    && !parsed.GetValue(yes)
                    && !await session.Terminal.ConfirmAsync($"Remove {which} for good?", token)
                )
                {
                    throw new UserException("Nothing was removed.");
                }

                await (
                    ids is [var only]
                        ? session.Animals.DeleteAnimalAsync(
                            new()
                            {
                                Id = only,
                                Purge = purges,
                                Etag = parsed.GetValue(etag),
                            },
                            cancellationToken: token
                        )
                        : session.Animals.BatchDeleteAnimalsAsync(
                            new() { Ids = { ids }, Purge = purges },
                            cancellationToken: token
                        )
                );
                session.Terminal.Note($"{(purges ? "Purged" : "Deleted")} {which}.");
            }
        );
        return command;
    }
}
