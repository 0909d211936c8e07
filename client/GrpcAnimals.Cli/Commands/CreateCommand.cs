using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class CreateCommand
{
    public static Command Build(Session session)
    {
        var type = FieldOptions.Class();
        var command = new Command("create", "Adds an animal, as in: animals create bird --age 3 --wing big") { type };
        var fields = new FieldOptions(Shapes.Animals, command);
        command.SetAction(
            async (parsed, token) =>
            {
                var animal = (Animal)fields.Read(parsed, FieldOptions.ReadClass(parsed.GetRequiredValue(type))).Message;
                session.Print.One(
                    Shapes.Animals,
                    await session.Animals.CreateAnimalAsync(new() { Animal = animal }, cancellationToken: token)
                );
            }
        );
        return command;
    }
}
