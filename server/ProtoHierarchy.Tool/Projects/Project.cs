using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using ProtoHierarchy.Tool.Entities;
using ProtoHierarchy.Tool.Protos;

namespace ProtoHierarchy.Tool.Projects;

/// <summary>A project that has been built, as MSBuild sees it.</summary>
internal sealed class Project
{
    private static readonly string[] s_properties =
    [
        "TargetPath",
        "OutputType",
        "RootNamespace",
        "ManagePackageVersionsCentrally",
        "DirectoryPackagesPropsPath",
        "IncludeGoogleApiCommonProtos",
        "Protobuf_ProtocFullPath",
        "Protobuf_StandardImportsPath",
        "GoogleApiCommonProtos_ProtosPath",
    ];

    private readonly JsonNode _facts;

    private Project(string path, JsonNode facts) => (Path, _facts) = (path, facts);

    public string Path { get; }

    public string Folder => System.IO.Path.GetDirectoryName(Path)!;

    /// <summary>Its protos, each with the folder that imports of it are relative to.</summary>
    public List<(string Path, string Root)> Protos =>
        [
            .. from item in Items("Protobuf")
            let path = (string)item["FullPath"]!
            let root = (string?)item["ProtoRoot"]
                ?? (
                    path.StartsWith(Folder + System.IO.Path.DirectorySeparatorChar, StringComparison.Ordinal)
                        ? "."
                        : System.IO.Path.GetDirectoryName(path)!
                )
            select (path, System.IO.Path.GetFullPath(root.Replace('\\', '/'), Folder)),
        ];

    public Protoc Protoc =>
        new(
            this["Protobuf_ProtocFullPath"],
            [
                .. Items("Protobuf")
                    .Select(item => (string?)item["AdditionalImportDirs"] ?? "")
                    .Append(this["Protobuf_StandardImportsPath"])
                    .Append(this["GoogleApiCommonProtos_ProtosPath"])
                    .SelectMany(folders => folders.Split(';', StringSplitOptions.RemoveEmptyEntries))
                    .Select(folder => System.IO.Path.GetFullPath(folder, Folder))
                    .Distinct(),
            ]
        );

    public string this[string property] => (string?)_facts["Properties"]![property] ?? "";

    /// <param name="place">A project file, or a folder that has just one.</param>
    public static string Locate(string place)
    {
        var found =
            Directory.Exists(place) ? Directory.GetFiles(place, "*.csproj")
            : File.Exists(place) ? [place]
            : [];
        return found is [var only]
            ? System.IO.Path.GetFullPath(only)
            : throw new Refusal(
                $"There {(found.Length == 0 ? "is no project" : "are several projects")} at {System.IO.Path.GetFullPath(place)}. Name the web project with --project."
            );
    }

    /// <summary>Builds it with the doc comments of its entities, and of those in the projects that it refers to.</summary>
    public static async Task<Project> BuildAsync(
        string path,
        bool skipsBuild,
        string failure,
        CancellationToken cancellationToken
    )
    {
        if (!skipsBuild)
        {
            string[] build =
            [
                "build",
                path,
                "--nologo",
                "--verbosity:quiet",
                "-consoleLoggerParameters:ErrorsOnly",
                "-p:GenerateDocumentationFile=true",
                "-p:TreatWarningsAsErrors=false",
            ];
            await Programs.RunAsync(Dotnet(path, build), failure, cancellationToken);
        }

        async Task<Project> AskAsync(params string[] targets)
        {
            using var answer = new TemporaryFile();
            string[] ask =
            [
                "msbuild",
                path,
                .. targets,
                $"-getProperty:{string.Join(',', s_properties)}",
                "-getItem:Protobuf,PackageReference,PackageVersion",
                $"-getResultOutputFile:{answer.Path}",
            ];
            await Programs.RunAsync(Dotnet(path, ask), failure, cancellationToken);
            return new(path, JsonNode.Parse(await File.ReadAllTextAsync(answer.Path, cancellationToken))!);
        }

        try
        {
            return await AskAsync("-target:Protobuf_ResolvePlatform");
        }
        catch (Refusal refusal) when (refusal.Message.Contains("MSB4057", StringComparison.Ordinal))
        {
            // There is no such target until the project has Grpc.Tools.
            return await AskAsync();
        }
    }

    public bool Has(string item, string name) =>
        Items(item).Any(found => name.Equals((string?)found["Identity"], StringComparison.OrdinalIgnoreCase));

    /// <summary>Runs the application only as far as it takes to make its contexts.</summary>
    public async Task<Survey> SurveyAsync(string? context, CancellationToken cancellationToken)
    {
        if (!this["OutputType"].EndsWith("Exe", StringComparison.OrdinalIgnoreCase) || !File.Exists(this["TargetPath"]))
        {
            throw new Refusal(
                $"{System.IO.Path.GetFileName(Path)} is not a program that has been built. Name the web project with --project: its entities may be in another."
            );
        }

        using var answer = new TemporaryFile();
        var start = Dotnet(Path, [this["TargetPath"]]);
        start.Environment["DOTNET_STARTUP_HOOKS"] = typeof(Project).Assembly.Location;
        start.Environment[StartupHook.Variable] = answer.Path;
        start.Environment[StartupHook.ContextVariable] = context;
        if (!start.Environment.ContainsKey("DOTNET_ENVIRONMENT"))
        {
            start.Environment.TryAdd("ASPNETCORE_ENVIRONMENT", "Development");
        }

        await Programs.RunAsync(start, "The application failed before its model was read", cancellationToken);
        var text = await File.ReadAllTextAsync(answer.Path, cancellationToken);
        var survey =
            text.Length > 0
                ? JsonSerializer.Deserialize<Survey>(text)!
                : throw new Refusal("The application ended its process before its model was read.");
        return survey.Problem is null ? survey : throw new Refusal(survey.Problem);
    }

    private static ProcessStartInfo Dotnet(string project, string[] arguments) =>
        new("dotnet", arguments)
        {
            WorkingDirectory = System.IO.Path.GetDirectoryName(project),
            Environment = { ["MSBUILDDISABLENODEREUSE"] = "1" },
        };

    private IEnumerable<JsonNode> Items(string name) => _facts["Items"]![name]!.AsArray().OfType<JsonNode>();
}
