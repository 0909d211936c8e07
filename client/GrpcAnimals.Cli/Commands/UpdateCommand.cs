using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class UpdateCommand
{
    public static Command Build(Session session)
    {
        var (id, etag) = (FieldOptions.Id(), FieldOptions.Etag());
        var clear = new Option<string[]>("--clear") { Description = "Unsets a field. Repeatable.", HelpName = "FIELD" };
        var command = new Command("update", "Changes the fields that are given.") { id, clear, etag };
        var fields = new FieldOptions(Shapes.Animals, command);
        command.SetAction(
            async (parsed, token) =>
            {
                var cleared = (parsed.GetValue(clear) ?? []).Select(FieldToClear).ToList();

                // Which options apply depends on the stored class.
                var stored = await session.Animals.GetAnimalAsync(
                    new() { Id = parsed.GetValue(id) },
                    cancellationToken: token
                );
                var (message, given) = fields.Read(parsed, Shapes.Animals.ClassOf(stored));
                if (given.Count + cleared.Count == 0 || given.Intersect(cleared).Any())
                {
                    throw new UserException("Give each field to change either a value, as in --age 4, or --clear.");
                }

                var request = new UpdateAnimalRequest
                {
                    Animal = new((Animal)message) { Id = stored.Id, Etag = parsed.GetValue(etag) },
                    UpdateMask = new() { Paths = { given, cleared } },
                };
                session.Print.One(
                    Shapes.Animals,
                    await session.Animals.UpdateAnimalAsync(request, cancellationToken: token)
                );
            }
        );
        return command;
    }

    private static string FieldToClear(string name)
    {
        var names = Shapes.Animals.Writable().Select(field => field.Name).Distinct().ToList();
        return names.Find(known => Shapes.Key(known) == Shapes.Key(name))
            ?? throw new UserException($"--clear must be one of {string.Join(", ", names)}, not \"{name}\".");
    }
}
