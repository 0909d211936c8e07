using GrpcAnimals.Server.Hosting;

namespace GrpcAnimals.Server.CommandLine;

/// <summary>Writes out the protos that the build has embedded, each under the name that imports it.</summary>
internal static class ProtoExport
{
    /// <summary>Gives the number of files.</summary>
    public static async Task<int> WriteAsync(string folder, CancellationToken cancellationToken)
    {
        if (string.IsNullOrWhiteSpace(folder))
        {
            throw new StartupException("Name the folder to write the protos into.");
        }

        var assembly = typeof(ProtoExport).Assembly;
        var names = Array.FindAll(assembly.GetManifestResourceNames(), name => Path.GetExtension(name) == ".proto");
        try
        {
            foreach (var name in names)
            {
                // A build on Windows names them with its own separator.
                var path = Path.Combine(folder, name.Replace('\\', '/'));
                Directory.CreateDirectory(Path.GetDirectoryName(path)!);
                await using var proto = assembly.GetManifestResourceStream(name)!;
                await using var file = File.Create(path);
                await proto.CopyToAsync(file, cancellationToken);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new StartupException($"Cannot write the protos into {folder}: {error.Message}");
        }

        return names.Length;
    }
}
