using Google.Api;
using Google.Protobuf.Reflection;
using ProtoHierarchy.Tool.Projects;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Reads protos with the protoc that compiles them, which gives the place of everything in them.</summary>
/// <param name="program">Its path.</param>
/// <param name="imports">The folders that imports are looked for in, beside each file's own root.</param>
internal sealed class Protoc(string program, string[] imports)
{
    /// <summary>Each file comes with the folder that its name is relative to.</summary>
    /// <exception cref="Refusal">They do not compile.</exception>
    public async Task<List<ProtoFile>> ReadAsync(
        List<(string Path, string Root)> sources,
        CancellationToken cancellationToken
    )
    {
        var files = new List<ProtoFile>();
        foreach (var group in sources.GroupBy(source => source.Root, source => source.Path))
        {
            using var output = new TemporaryFile();
            string[] arguments =
            [
                .. imports.Prepend(group.Key).Select(folder => $"--proto_path={folder}"),
                "--include_source_info",
                $"--descriptor_set_out={output.Path}",
                .. group,
            ];
            await Programs.RunAsync(new(program, arguments), "The proto does not compile", cancellationToken);
            var parser = FileDescriptorSet.Parser.WithExtensionRegistry([
                AnnotationsExtensions.Http,
                FieldBehaviorExtensions.FieldBehavior,
                VisibilityExtensions.FieldVisibility,
            ]);
            foreach (
                var descriptor in parser.ParseFrom(await File.ReadAllBytesAsync(output.Path, cancellationToken)).File
            )
            {
                var path = Path.GetFullPath(descriptor.Name, group.Key);
                files.Add(new(path, FileChanges.Read(path), descriptor));
            }
        }

        return files;
    }
}
