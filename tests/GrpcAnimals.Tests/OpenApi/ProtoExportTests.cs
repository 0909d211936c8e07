namespace GrpcAnimals.Tests;

/// <summary>The folder that <c>animals-server protos</c> writes, used as docs/clients.md uses it.</summary>
public class ProtoExportTests
{
    private const string Folder = "animal-protos";

    private static readonly string[] s_printed =
    [
        "bird big",
        "Bird 4",
        "big unread 0",
        "animal.age must be from 0 to 200, not 999.",
    ];

    [Fact]
    public async Task It_has_our_protos_as_they_are_with_their_imports_and_the_error_types()
    {
        using var scratch = await ExportAsync();
        var ours = Path.Combine(Needs.Root, "protos");
        string Exported(string name) => File.ReadAllText(Path.Combine(scratch.PathOf(Folder), name));

        var imports = ProtosIn(scratch.PathOf(Folder))
            .SelectMany(name => Exported(name).Split('\n'))
            .Where(line => line.StartsWith("import ", StringComparison.Ordinal) && !line.Contains("google/protobuf/"))
            .Select(line => line.Split('"')[1])
            .ToHashSet();

        Assert.All(ProtosIn(ours), name => Assert.Equal(File.ReadAllText(Path.Combine(ours, name)), Exported(name)));
        Assert.Contains("google/api/http.proto", imports);
        Assert.All(imports, name => Assert.NotEmpty(Exported(name)));
        Assert.Contains("message Status", Exported("google/rpc/status.proto"));
        Assert.Contains("message BadRequest", Exported("google/rpc/error_details.proto"));
        Assert.Equal([scratch.PathOf(Folder)], Directory.GetFileSystemEntries(scratch.Folder));
    }

    [Fact]
    public async Task A_second_run_replaces_its_own_files_and_no_others()
    {
        using var scratch = await ExportAsync();
        var (stale, other) = (scratch.PathOf($"{Folder}/animals/v1/view.proto"), scratch.PathOf($"{Folder}/buf.yaml"));
        var text = await File.ReadAllTextAsync(stale);
        await File.AppendAllTextAsync(stale, "stale");
        await File.WriteAllTextAsync(other, "mine");

        await RunAsync(scratch, Shell.Built("animals-server", "protos", Folder));

        Assert.Equal((text, "mine"), (await File.ReadAllTextAsync(stale), await File.ReadAllTextAsync(other)));
    }

    [Theory]
    [InlineData("file", "Cannot write the protos into file")]
    [InlineData("", "Name the folder")]
    public async Task What_cannot_be_a_folder_is_refused(string folder, string message)
    {
        using var scratch = new Scratch(Store.Memory);
        await File.WriteAllTextAsync(scratch.PathOf("file"), "");

        (await Shell.RunAsync(scratch.Folder, Shell.Built("animals-server", "protos", folder))).Failed(message);
    }

    [SkippableFact]
    public async Task Buf_builds_it()
    {
        var buf = Needs.NodeTool("buf");
        using var scratch = await ExportAsync();

        var built = await RunAsync(scratch, buf, "build", Folder, "--output", "-#format=json");

        Assert.Contains("animals/v1/shelter_service.proto", built.Out);
    }

    [SkippableFact]
    public async Task A_node_client_writes_reads_totals_and_reads_a_field_error()
    {
        Needs.NodeTool("proto-loader-gen-types");
        using var scratch = await ExportAsync();
        await using var host = await SharedHost.TakeAsync();

        var run = await RunAsync(scratch, "node", Client("node/main.js"), host.Grpc.Authority);

        Assert.Equal(s_printed, run.Lines);
        Assert.Equal("big", (await host.GetAsync("/animals/1"))["wing"]);
    }

    [SkippableFact]
    public async Task A_python_client_writes_reads_totals_and_reads_a_field_error()
    {
        var (protoc, plugin) = (Needs.Program("protoc"), Needs.Program("grpc_python_plugin"));
        var python = await PythonWithGrpcAsync();
        using var scratch = await ExportAsync();
        await using var host = await SharedHost.TakeAsync();

        await RunAsync(
            scratch,
            [
                protoc,
                "-I",
                Folder,
                "--python_out=.",
                "--grpc_out=.",
                $"--plugin=protoc-gen-grpc={plugin}",
                .. ProtosIn(scratch.PathOf(Folder)),
            ]
        );
        File.Copy(Client("python/main.py"), scratch.PathOf("main.py"));
        var run = await RunAsync(scratch, python, "main.py", host.Grpc.Authority);

        Assert.Equal(s_printed, run.Lines);
        Assert.Equal("big", (await host.GetAsync("/animals/1"))["wing"]);
    }

    /// <summary>The system's packages are for its own Python, which need not be the first on PATH.</summary>
    private static async Task<string> PythonWithGrpcAsync()
    {
        foreach (var python in new[] { "/usr/bin/python3", Needs.Program("python3") }.Where(File.Exists))
        {
            if ((await Shell.RunAsync(".", [python, "-c", "import grpc, google.protobuf"])).ExitCode == 0)
            {
                return python;
            }
        }

        // No file has this name, so it skips, and says what is needed.
        return Needs.Program("a python3 that has grpcio and protobuf");
    }

    private static string Client(string path) => Path.Combine(Needs.Root, "tests", "clients", path);

    private static IEnumerable<string> ProtosIn(string folder) =>
        Directory
            .GetFiles(folder, "*.proto", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(folder, path));

    private static async Task<Scratch> ExportAsync()
    {
        var scratch = new Scratch(Store.Memory);
        await RunAsync(scratch, Shell.Built("animals-server", "protos", Folder));
        return scratch;
    }

    private static async Task<Ended> RunAsync(Scratch scratch, params string[] command) =>
        (await Shell.RunAsync(scratch.Folder, command)).Succeeded();
}
