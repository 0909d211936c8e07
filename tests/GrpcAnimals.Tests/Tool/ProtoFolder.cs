using System.Text.RegularExpressions;
using System.Xml.Linq;
using Google.Protobuf.Reflection;
using ProtoHierarchy.Tool.Entities;
using ProtoHierarchy.Tool.Projects;
using ProtoHierarchy.Tool.Protos;

namespace GrpcAnimals.Tests;

/// <summary>A folder with one proto, and any later versions of it, which the tool's own steps bring level with a survey.</summary>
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
    private List<ProtoFile> _compiled = [];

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

    /// <summary>The text of the lock. Null if there is none.</summary>
    public string? Lock { get; set; }

    /// <summary>Those of the last update.</summary>
    public List<string> Warnings { get; private set; } = [];

    /// <inheritdoc cref="Warnings"/>
    public List<string> Changes { get; private set; } = [];

    /// <inheritdoc cref="Warnings"/>
    public List<string> Doubts { get; private set; } = [];

    /// <inheritdoc cref="Warnings"/>
    public List<string> Obstacles { get; private set; } = [];

    public string TextOf(string version) => FileChanges.Read(_scratch.PathOf($"shop/{version}/shop.proto"));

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

    /// <summary>Gives whether a proto changed.</summary>
    public async Task<bool> UpdateAsync(Survey survey, UpdateOptions? options = null)
    {
        var (protos, locked) = (new ProtoSet(await ReadAsync(), []), new ProtoLock(Lock));
        var outcome = new Leveller(protos, survey, options ?? new(), locked).Level(() =>
            ProtoFile.New(_scratch.Folder, "shop.v1", "Shop.V1")
        );
        (Warnings, Changes, Doubts) = (outcome.Warnings, outcome.Changes, [.. outcome.Doubts.Keys]);
        (Obstacles, Lock) = (outcome.Obstacles, locked.Render() ?? Lock);
        var texts = protos.Render();
        outcome.Copy?.Render(texts).ForEach(copy => texts[copy.Path] = copy.Text);
        using var changes = new FileChanges();
        texts.ToList().ForEach(text => changes.Write(text.Key, text.Value));
        changes.Keep();
        return texts.Count > 0;
    }

    /// <summary>Gives the words of the refusal.</summary>
    public async Task<string> RefusalAsync(Survey survey, UpdateOptions? options = null) =>
        (await Assert.ThrowsAsync<ProtoHierarchy.Tool.Refusal>(() => UpdateAsync(survey, options))).Message;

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
        System.IO.File.Copy(Path.Combine(sample.Folder, ProtoLock.FileName), _scratch.PathOf(ProtoLock.FileName));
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

        var files = Directory
            .GetFiles(_scratch.PathOf("shop"), "*.proto", SearchOption.AllDirectories)
            .Order()
            .ToList();
        if (!files.Select(FileChanges.Read).SequenceEqual(_compiled.Select(file => file.Text)))
        {
            var protoc = (await s_sample.Value).Protoc;
            _compiled = await protoc.ReadAsync(
                files.ConvertAll(file => (file, _scratch.Folder)),
                CancellationToken.None
            );
        }

        return _compiled.ConvertAll(file => new ProtoFile(file.Path, file.Text, file.Descriptor));
    }
}
