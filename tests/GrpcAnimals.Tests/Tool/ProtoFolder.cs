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

    /// <summary>It throws unless the proto compiles.</summary>
    public async Task<FileDescriptorProto> CompileAsync() => (await ReadAsync())[0].Descriptor;

    /// <summary>Gives whether the file changed.</summary>
    public async Task<bool> UpdateAsync(Survey survey, UpdateOptions? options = null)
    {
        var protos = new ProtoSet(await ReadAsync(), []);
        Warnings = Leveller
            .Level(protos, survey, options ?? new(), () => ProtoFile.New(_scratch.Folder, "shop.v1", "Shop.V1"))
            .Warnings;
        var texts = protos.Render().Values.ToList();
        texts.ForEach(text => Text = text);
        return texts.Count > 0;
    }

    public void Dispose() => _scratch.Dispose();

    private async Task<List<ProtoFile>> ReadAsync() =>
        await (await s_sample.Value).Protoc.ReadAsync(
            System.IO.File.Exists(File) ? [(File, _scratch.Folder)] : [],
            CancellationToken.None
        );
}
