using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class ListCommand
{
    public static Command Build(Session session)
    {
        var command = new Command("list", "Lists animals.");
        var choice = new ListOptions(command);
        command.SetAction(
            (parsed, token) => session.Print.ManyAsync(Shapes.Animals, choice.Read(parsed, session, token))
        );
        return command;
    }
}
