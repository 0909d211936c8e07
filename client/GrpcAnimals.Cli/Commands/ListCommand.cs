using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class ListCommand
{
    public static Command Build(Session session)
    {
        var fields = ListOptions.Names("--fields", "What to show beside the id and class, such as name,description.");
        var command = new Command("list", "Lists animals.") { fields };
        var choice = new ListOptions(command);
        command.SetAction(
            (parsed, token) =>
            {
                var chosen = parsed.GetValue(fields) ?? [];
                return session.Print.ManyAsync(Shapes.Animals, choice.Read(parsed, session, chosen, token), chosen);
            }
        );
        return command;
    }
}
