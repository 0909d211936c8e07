using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class GetCommand
{
    public static Command Build(Session session)
    {
        var id = FieldOptions.Id();
        var showDeleted = new Option<bool>("--show-deleted") { Description = "Finds it even if it is deleted." };
        var command = new Command("get", "Shows one animal.") { id, showDeleted };
        command.SetAction(
            async (parsed, token) =>
            {
                var request = new GetAnimalRequest
                {
                    Id = parsed.GetValue(id),
                    ShowDeleted = parsed.GetValue(showDeleted),
                };
                session.Print.One(
                    Shapes.Animals,
                    await session.Animals.GetAnimalAsync(request, cancellationToken: token)
                );
            }
        );
        return command;
    }
}
