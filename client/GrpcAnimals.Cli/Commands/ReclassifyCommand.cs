using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class ReclassifyCommand
{
    public static Command Build(Session session)
    {
        var (id, type, etag) = (FieldOptions.Id(), FieldOptions.Class(), FieldOptions.Etag());
        var command = new Command(
            "reclassify",
            "Changes an animal's class, as in: animals reclassify 1 dog --tail long"
        )
        {
            id,
            type,
            etag,
        };
        var fields = new FieldOptions(Shapes.Animals, command);
        command.SetAction(
            async (parsed, token) =>
            {
                var animal = (Animal)fields.Read(parsed, FieldOptions.ReadClass(parsed.GetRequiredValue(type))).Message;
                animal.Etag = parsed.GetValue(etag);
                var request = new ReclassifyAnimalRequest { Id = parsed.GetValue(id), Animal = animal };
                session.Print.One(
                    Shapes.Animals,
                    await session.Animals.ReclassifyAnimalAsync(request, cancellationToken: token)
                );
            }
        );
        return command;
    }
}
