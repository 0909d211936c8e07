using System.CommandLine;
using System.CommandLine.Parsing;
using System.Data.Common;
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
            StatsCommand.Build(session),
            WatchCommand.Build(session),
            HistoryCommand.Build(session),
            CreateCommand.Build(session),
            UpdateCommand.Build(session),
            DeleteCommand.Build(session),
            UndeleteCommand.Build(session),
            ReclassifyCommand.Build(session),
            SheltersCommand.Build(session),
            ImportCommand.Build(session),
            ExportCommand.Build(session),
            CompletionCommand.Build(terminal),
            new Command("help", "Shows the help of a command.") { new Argument<string[]>("COMMAND") },
        };
        Array.ForEach(session.Options, root.Options.Add);

        arguments = arguments switch
        {
            [] => ["--help"],
            ["help", .. var topic] => [.. topic, "--help"],
            _ => arguments,
        };

        // A name may start with @, which would otherwise be read as a file of arguments.
        var command = root.Parse(arguments, new() { ResponseFileTokenReplacer = null });
        session.Begin(command);
        try
        {
            // A shell asks for completions with a line that is not whole yet.
            var isCompleting = arguments[0].StartsWith("[suggest", StringComparison.Ordinal);
            if (!isCompleting && FindMistake(command) is { } problem)
            {
                return Fail(terminal, [$"{problem} See --help."], exitCode: 2);
            }

            if (
                command.Tokens.FirstOrDefault(token =>
                    !isCompleting
                    && token.Type == TokenType.Argument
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
            when (error is RpcException or UserException or DbException or IOException or UnauthorizedAccessException)
        {
            Fail(
                terminal,
                error is RpcException call ? session.Explain(call) : (error as UserException)?.Lines ?? [error.Message],
                exitCode: 1
            );
            if (error is UserException { Fixes: [_, ..] fixes })
            {
                terminal.Note("animals: This would get past it:");
                terminal.Note($"  {Fix.Command(arguments, fixes)}");
            }

            await terminal.Out.FlushAsync();
            return 1;
        }
    }

    private static string? FindMistake(ParseResult command)
    {
        // An unknown option would otherwise be taken for a file or an id.
        var level = command.CommandResult.Command;
        var unknown = command.UnmatchedTokens.FirstOrDefault(token => token.StartsWith('-'))
            ?? (
                command.Errors.Count == 0
                    ? null
                    : command
                        .CommandResult.Children.OfType<ArgumentResult>()
                        .SelectMany(result => result.Tokens)
                        .FirstOrDefault(token => token.Value.StartsWith("--", StringComparison.Ordinal))
                        ?.Value
            )
            ?? (command.UnmatchedTokens is [var first, ..] ? first : null);
        if (unknown is [not '-', ..] && level.Arguments is [Argument<long[]>])
        {
            return $"Cannot read the id {unknown} as a whole number.";
        }
        if (unknown?.Split('=')[0] is { } word && (command.Errors.Count > 0 || level.Subcommands.Count > 0))
        {
            var names = word.StartsWith('-')
                ? level
                    .Options.Concat(command.RootCommandResult.Command.Options)
                    .Where(option => !option.Hidden)
                    .Select(option => option.Name)
                : level.Subcommands.Select(known => known.Name);
            return $"{word} is not a known command or option.{(Spelling.Nearest(word, names) is { } meant ? $" Did you mean {meant}?" : "")}";
        }

        return command.Errors is [var error, ..]
            ? Regex.Replace(error.Message, "as expected type '.*Int[36].*'", "as a whole number")
            : null;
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
