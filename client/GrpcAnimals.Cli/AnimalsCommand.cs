using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.RegularExpressions;
using Grpc.Core;

namespace GrpcAnimals.Cli;

/// <summary><c>animals</c>: parses the arguments, runs a command, and turns its failure into lines on stderr.</summary>
internal static class AnimalsCommand
{
    public static async Task<int> RunAsync(string[] arguments, Terminal terminal)
    {
        using var session = new Session(terminal);
        var root = new RootCommand("Reads and changes the animal registry.")
        {
            GetCommand.Build(session),
            ListCommand.Build(session),
            CreateCommand.Build(session),
            UpdateCommand.Build(session),
            DeleteCommand.Build(session),
            UndeleteCommand.Build(session),
            ReclassifyCommand.Build(session),
            SheltersCommand.Build(session),
            ImportCommand.Build(session),
            ExportCommand.Build(session),
        };
        Array.ForEach(session.Options, root.Options.Add);

        // A name may start with @, which would otherwise be read as a file of arguments.
        var command = root.Parse(arguments is [] ? ["--help"] : arguments, new() { ResponseFileTokenReplacer = null });
        session.Begin(command);
        try
        {
            if (command.Errors.Count > 0)
            {
                var problem = command.UnmatchedTokens is [var unknown, ..]
                    ? $"{unknown.Split('=')[0]} is not a known command or option."
                    : Regex.Replace(command.Errors[0].Message, "as expected type '.*Int[36].*'", "as a whole number");
                return Fail(terminal, [$"{problem} See --help."], exitCode: 2);
            }

            if (
                command.Tokens.FirstOrDefault(token =>
                    token.Type == TokenType.Argument
                    && token.Value.StartsWith("--", StringComparison.Ordinal)
                    && arguments.Contains(token.Value)
                ) is
                { } swallowed
            )
            {
                return Fail(
                    terminal,
                    [
                        $"{swallowed.Value} stands where a value belongs. If it is the value, write --option={swallowed.Value}.",
                    ],
                    exitCode: 2
                );
            }

            var exitCode = await command.InvokeAsync(
                new()
                {
                    EnableDefaultExceptionHandler = false,
                    Output = terminal.Out,
                    Error = terminal.Error,
                }
            );
            await terminal.Out.FlushAsync();
            return exitCode;
        }
        catch (Exception error)
            when (error is OperationCanceledException or RpcException { StatusCode: StatusCode.Cancelled })
        {
            return Fail(terminal, ["Stopped."], exitCode: 130);
        }
        catch (Exception error)
            when (error is RpcException or UserException or IOException or UnauthorizedAccessException)
        {
            return Fail(
                terminal,
                error is RpcException call ? session.Explain(call) : (error as UserException)?.Lines ?? [error.Message],
                exitCode: 1
            );
        }
    }

    private static int Fail(Terminal terminal, IReadOnlyList<string> lines, int exitCode)
    {
        foreach (var line in lines)
        {
            terminal.Note($"animals: {line}");
        }

        return exitCode;
    }
}
