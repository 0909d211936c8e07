using System.CommandLine;
using ProtoHierarchy.Tool.Protos;

namespace ProtoHierarchy.Tool;

/// <summary>The command line.</summary>
internal static class Commands
{
    public static async Task<int> RunAsync(string[] arguments, TextWriter output, TextWriter errors)
    {
        var root = new RootCommand(
            "Writes the proto for EF Core entities, and keeps it level with them. It opens no database."
        )
        {
            Of("init", "Writes a service for each named entity, and the project settings that compile it.", output),
            Of(
                "update",
                "Brings the proto level with the entities, and adds a service for each that is named.",
                output
            ),
        };
        try
        {
            return await root.Parse(arguments)
                .InvokeAsync(
                    new()
                    {
                        Output = output,
                        Error = errors,
                        EnableDefaultExceptionHandler = false,
                        ProcessTerminationTimeout = TimeSpan.FromSeconds(30),
                    }
                );
        }
        catch (Exception error)
            when (error is Refusal or IOException or UnauthorizedAccessException or OperationCanceledException)
        {
            await errors.WriteLineAsync(error.Message);
            await errors.WriteLineAsync("No file was changed.");
            return 1;
        }
    }

    private static Command Of(string name, string description, TextWriter output)
    {
        var isInit = name == "init";
        var entities = new Argument<string[]>("entity")
        {
            Description = "A base entity class. Its subclasses come with it.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var project = new Option<string>("--project", "-p")
        {
            Description = "The web project, or its folder.",
            DefaultValueFactory = _ => ".",
        };
        var context = new Option<string>("--context") { Description = "The DbContext, where several have the entity." };
        var prefix = new Option<string>("--prefix") { Description = "What new routes start with, such as /api." };
        var exclude = Many("--exclude", "Class.Property", "Leaves a property out, from now on.");
        var include = Many(
            "--include",
            "Class.Property",
            "Serves a property that was left out, or accepts a field that is warned of."
        );
        var readOnly = Many(
            "--read-only",
            "Class[.Property]",
            "Serves an entity with only its reads, or lets no update change a property."
        );
        var writable = Many(
            "--writable",
            "Class[.Property]",
            "Serves an Identity user with its writes, or lets callers change a property."
        );
        var rename = Many(
            "--rename",
            "Class.Old=New",
            "Says that a property, a subclass or an enum member was renamed, so that its number stays."
        );
        var addMethods = Many(
            "--add-methods",
            "Class",
            "Adds the standard methods and request fields that a service lacks, of the kinds that it offers."
        );
        var noRenames = new Option<bool>("--no-renames")
        {
            Description = "Says that what was removed and what was added are not the same.",
        };
        var remove = Many("--remove", "Class", "Stops serving an entity: its service, and the fields that nest it.");
        var acceptBreaks = new Option<bool>("--accept-breaks")
        {
            Description = "Goes on where the entities now refuse what callers could send.",
        };
        var newVersion = new Option<string>("--new-version")
        {
            HelpName = "v2",
            Description = "Starts another version of the proto, as a copy of the latest.",
        };
        var version = new Option<string>("--in")
        {
            HelpName = "v2",
            Description = "The one version that the named entities and the options are for.",
        };
        var check = new Option<bool>("--check")
        {
            Description =
                "Changes nothing, and fails if it would, if callers would break, or if a private member is served unasked.",
        };
        var noBuild = new Option<bool>("--no-build") { Description = "Uses the last build of the project." };
        var command = new Command(name, description)
        {
            entities,
            project,
            context,
            prefix,
            exclude,
            include,
            readOnly,
            writable,
            noBuild,
        };
        foreach (
            var option in isInit
                ? []
                : new Option[] { addMethods, remove, rename, noRenames, acceptBreaks, newVersion, version, check }
        )
        {
            command.Add(option);
        }

        command.SetAction(
            (parsed, cancellationToken) =>
            {
                var options = new UpdateOptions
                {
                    Entities = parsed.GetValue(entities) ?? [],
                    Excluded = parsed.GetValue(exclude) ?? [],
                    Included = parsed.GetValue(include) ?? [],
                    ReadOnly = parsed.GetValue(readOnly) ?? [],
                    Writable = parsed.GetValue(writable) ?? [],
                    AddMethods = parsed.GetValue(addMethods) ?? [],
                    Renamed = parsed.GetValue(rename) ?? [],
                    HasNoRenames = parsed.GetValue(noRenames),
                    Removed = parsed.GetValue(remove) ?? [],
                    AcceptsBreaks = parsed.GetValue(acceptBreaks),
                    NewVersion = parsed.GetValue(newVersion),
                    Version = parsed.GetValue(version),
                    Prefix = parsed.GetValue(prefix),
                };
                if (isInit && options is { Entities: [], ReadOnly: [], Writable: [] })
                {
                    throw new Refusal("Name an entity: dotnet protohierarchy init ENTITY");
                }

                if (
                    options.Prefix?.All(unit => char.IsAsciiLetterOrDigit(unit) || unit is '/' or '-' or '_' or '.')
                    == false
                )
                {
                    throw new Refusal("A prefix has only letters, digits and the signs / - _ and a dot.");
                }

                return new Update(parsed.GetValue(project)!, options, output)
                {
                    Context = parsed.GetValue(context),
                    SkipsBuild = parsed.GetValue(noBuild),
                    OnlyChecks = parsed.GetValue(check),
                    PrintsLines = isInit,
                }.RunAsync(cancellationToken);
            }
        );
        return command;
    }

    private static Option<string[]> Many(string name, string form, string description) =>
        new(name) { HelpName = form, Description = $"{description} It may be repeated." };
}
