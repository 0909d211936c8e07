using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class UndeleteCommand
{
    public static Command Build(Session session)
    {
        var (id, etag) = (FieldOptions.Id(), FieldOptions.Etag());
        var command = new Command("undelete", "Restores a deleted animal.") { id, etag };
        command.SetAction(
            async (parsed, token) =>
            {
                var request = new UndeleteAnimalRequest { Id = parsed.GetValue(id), Etag = parsed.GetValue(etag) };
                session.Print.One(
                    Shapes.Animals,
                    await session.Animals.UndeleteAnimalAsync(request, cancellationToken: token)
                );
            }
        );
        return command;
    }
}
