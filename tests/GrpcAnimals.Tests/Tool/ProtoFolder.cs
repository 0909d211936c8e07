using System.Text.RegularExpressions;
using System.Xml.Linq;
using Google.Protobuf.Reflection;
using ProtoHierarchy.Tool.Entities;
using ProtoHierarchy.Tool.Projects;
using ProtoHierarchy.Tool.Protos;

namespace GrpcAnimals.Tests;

/// <summary>A folder with one proto, which the tool's own steps bring level with a survey.</summary>
internal sealed class ProtoFolder : IDisposable
{
    private static readonly Lazy<Task<Project>> s_sample = new(() =>
        Project.BuildAsync(
            Path.Combine(Needs.Root, "tests", "samples", "Museum", "Museum.csproj"),
            skipsBuild: true,
            "MSBuild failed",
            CancellationToken.None
        )
    );

    private readonly Scratch _scratch = new();
    private ProtoFile? _compiled;

    public string File => _scratch.PathOf("shop/v1/shop.proto");

    public string Text
    {
        get => FileChanges.Read(File);
        set
        {
            Directory.CreateDirectory(Path.GetDirectoryName(File)!);
            System.IO.File.WriteAllText(File, value);
        }
    }

    /// <summary>Those of the last update.</summary>
    public List<string> Warnings { get; private set; } = [];

    /// <inheritdoc cref="Warnings"/>
    public List<string> Changes { get; private set; } = [];

    /// <inheritdoc cref="Warnings"/>
    public List<string> Doubts { get; private set; } = [];

    /// <summary>What the first field of this name has between its brackets.</summary>
    public string OptionsOf(string field)
    {
        var found = Regex.Match(Text, $@" {field} = \d+( \[(?<options>.*)\])?;");
        Assert.True(found.Success, $"There is no field {field} in:\n{Text}");
        return found.Groups["options"].Value;
    }

    public async Task<string[]> FieldsAsync(string message) =>
        [.. (await CompileAsync()).MessageType.Single(own => own.Name == message).Field.Select(field => field.Name)];

    /// <summary>For each message, the names of its fields with spaces between.</summary>
    public async Task<string[]> FieldsOfAsync(params string[] messages)
    {
        var all = (await CompileAsync()).MessageType.ToDictionary(message => message.Name);
        return Array.ConvertAll(messages, name => string.Join(' ', all[name].Field.Select(field => field.Name)));
    }

    /// <summary>By the rules that <c>init</c> wrote for that sample, with Google's files in place of the registry's.</summary>
    public async Task<Ended> LintWithMuseumAsync(string buf)
    {
        var sample = await s_sample.Value;
        var protos = Path.Combine(sample.Folder, "Protos");
        foreach (var root in new[] { protos, sample["GoogleApiCommonProtos_ProtosPath"] })
        {
            foreach (var file in Directory.GetFiles(root, "*.proto", SearchOption.AllDirectories))
            {
                var copy = _scratch.PathOf(Path.GetRelativePath(root, file));
                Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
                System.IO.File.Copy(file, copy);
            }
        }

        var rules = Regex.Replace(FileChanges.Read(Path.Combine(protos, "buf.yaml")), "deps:\n.*\n", "");
        await System.IO.File.WriteAllTextAsync(_scratch.PathOf("buf.yaml"), rules);
        return await Shell.RunAsync(_scratch.Folder, [buf, "lint", "--path", "shop", "--path", "museum"]);
    }

    /// <summary>It throws unless the proto compiles.</summary>
    public async Task<FileDescriptorProto> CompileAsync() => (await ReadAsync())[0].Descriptor;

    /// <summary>Gives whether the file changed.</summary>
    public async Task<bool> UpdateAsync(Survey survey, UpdateOptions? options = null)
    {
        var protos = new ProtoSet(await ReadAsync(), []);
        var run = Leveller.Level(protos, survey, options ?? new(), () =>
            ProtoFile.New(_scratch.Folder, "shop.v1", "Shop.V1")
        );
        (Warnings, Changes, Doubts) = (run.Warnings, run.Changes, [.. run.Doubts.Keys]);
        var texts = protos.Render().Values.ToList();
        texts.ForEach(text => Text = text);
        return texts.Count > 0;
    }

    /// <summary>Writes a project file whose program is the Museum sample as it is built, and whose proto is this one.</summary>
    public async Task<string> WriteMuseumProjectAsync()
    {
        var (sample, path) = (await s_sample.Value, _scratch.PathOf("Museum.csproj"));
        string[] names =
        [
            "TargetPath",
            "OutputType",
            "Protobuf_ProtocFullPath",
            "Protobuf_StandardImportsPath",
            "GoogleApiCommonProtos_ProtosPath",
        ];
        new XElement(
            "Project",
            new XElement("PropertyGroup", names.Select(name => new XElement(name, sample[name]))),
            new XElement("ItemGroup", new XElement("Protobuf", new XAttribute("Include", File))),
            new XElement("Target", new XAttribute("Name", "Protobuf_ResolvePlatform"))
        ).Save(path);
        return path;
    }

    public void Dispose() => _scratch.Dispose();

    /// <summary>Starting protoc is most of a test's work, so a text is compiled once.</summary>
    private async Task<List<ProtoFile>> ReadAsync()
    {
        if (!System.IO.File.Exists(File))
        {
            return [];
        }

        if (_compiled?.Text != Text)
        {
            var protoc = (await s_sample.Value).Protoc;
            _compiled = (await protoc.ReadAsync([(File, _scratch.Folder)], CancellationToken.None))[0];
        }

        return [new(File, _compiled.Text, _compiled.Descriptor)];
    }
}
