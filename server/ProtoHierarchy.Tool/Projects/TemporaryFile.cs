namespace ProtoHierarchy.Tool.Projects;

/// <summary>A file for another program's answer.</summary>
internal sealed class TemporaryFile : IDisposable
{
    public string Path { get; } = System.IO.Path.GetTempFileName();

    public void Dispose() => File.Delete(Path);
}
