using System.CommandLine;
using System.Text.Json.Nodes;
using GrpcAnimals.Server.Hosting;
using GrpcAnimals.Server.Storage;
using GrpcAnimals.Server.Storage.Copying;
using Microsoft.Extensions.DependencyInjection;

namespace GrpcAnimals.Server.CommandLine;

/// <summary><c>animals-server</c>, with its commands <c>backup</c>, <c>copy</c> and <c>protos</c>.</summary>
internal static class ServerCommand
{
    public static async Task<int> RunAsync(string[] arguments)
    {
        var settings = new Settings();
        var file = new Argument<string>("FILE") { Description = "The new file to write." };
        var backup = new Command("backup", "Copies a SQLite database, even while a server is using it.") { file };
        backup.SetAction(
            (command, token) => BackUpAsync(settings.ReadDatabase(command), command.GetRequiredValue(file), token)
        );

        var to = new Setting(
            "--to",
            "PATH|URL",
            "The empty database to copy into. A SQLite file is made if there is none."
        );
        var copy = new Command(
            "copy",
            "Copies a SQLite or PostgreSQL database into an empty one of either kind, with all its ids."
        )
        {
            to.Option,
        };
        copy.SetAction(
            (command, token) =>
                CopyAsync(
                    settings.ReadDatabase(command),
                    Database.Parse(to.Text(command) ?? throw to.Wrong("a path or a postgres:// URL")),
                    token
                )
        );

        var folder = new Argument<string>("FOLDER")
        {
            Description = "Made if there is none. Files of the same names are replaced.",
        };
        var protos = new Command(
            "protos",
            "Writes the protos, with Google's that they import and that errors use, to generate a client from."
        )
        {
            folder,
        };
        protos.SetAction((command, token) => WriteProtosAsync(command.GetRequiredValue(folder), token));

        var root = new RootCommand(
            "Serves the animal registry over gRPC and REST. Each option is also an environment variable: --http-port is ANIMALS_HTTP_PORT. Lists take commas."
        )
        {
            backup,
            copy,
            protos,
        };
        settings.Options.ToList().ForEach(root.Options.Add);
        root.SetAction((command, token) => ServeAsync(settings.Read(command), token));

        var parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            // What follows a mistyped option may be a secret, so only the option is repeated. The host handles signals.
            return parsed.UnmatchedTokens is [var unknown, ..] && parsed.Errors.Count > 0
                    ? throw new StartupException(
                        $"{(unknown.StartsWith('-') ? $"Unknown option {unknown.Split('=', ':')[0]}" : "Unexpected argument")}. See --help."
                    )
                : parsed.Errors is [var error, ..] ? throw new StartupException($"{error.Message} See --help.")
                : await parsed.InvokeAsync(
                    new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }
                );
        }
        catch (StartupException problem)
        {
            await Console.Error.WriteLineAsync($"animals-server: {problem.Message}");
            return 1;
        }
    }

    private static async Task BackUpAsync(Database database, string file, CancellationToken cancellationToken)
    {
        await SqliteBackup.WriteAsync(database, file, cancellationToken);
        Console.WriteLine($"Backed up {database.Description} to {file}.");
    }

    private static async Task CopyAsync(Database from, Database to, CancellationToken cancellationToken)
    {
        var counts = await new DatabaseCopy(from, to, Console.Error).RunAsync(cancellationToken);
        Console.WriteLine(
            $"Copied {from.Description} to {to.Description}. Shelters: {counts[0]:N0}. Animals: {counts[1]:N0}. Request ids: {counts[2]:N0}. Revisions: {counts[3]:N0}."
        );
    }

    private static async Task WriteProtosAsync(string folder, CancellationToken cancellationToken)
    {
        var count = await ProtoExport.WriteAsync(folder, cancellationToken);
        Console.WriteLine($"Wrote {count} protos into {folder}.");
    }

    private static async Task ServeAsync(ServerOptions options, CancellationToken cancellationToken)
    {
        await using var app = await AnimalsHost.StartAsync(options, cancellationToken: cancellationToken);
        var listeners = app.Services.GetRequiredService<Listeners>();
        var (rest, grpc) = (
            listeners.Http.GetLeftPart(UriPartial.Authority),
            listeners.Grpc.GetLeftPart(UriPartial.Authority)
        );
        var key = options.HasAccessControl ? " -H \"Authorization: Bearer $KEY\"" : "";
        var example = options.SampleData
            ? $"curl '{rest}/animals?view=FULL'"
            : $$"""curl {{rest}}/animals -H 'Content-Type: application/json' -d '{"class":"Bird","wing":"big"}'""";
        Console.WriteLine(
            options.JsonLogs
                ? new JsonObject
                {
                    ["Message"] = "Started",
                    ["Rest"] = rest,
                    ["Grpc"] = grpc,
                    ["Data"] = options.Database.Description,
                }.ToJsonString()
                : $"""
                REST  {rest}
                gRPC  {grpc}
                Data  {options.Database.Description}
                Open  {rest}/browse
                Try   {example}{key}
                """
        );
        await AnimalsHost.WaitAsync(app, cancellationToken);
    }
}
