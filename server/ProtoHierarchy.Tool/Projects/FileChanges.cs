using System.Text;

namespace ProtoHierarchy.Tool.Projects;

/// <summary>Writes files, and puts all back as they were unless it is told to keep them.</summary>
internal sealed class FileChanges : IDisposable
{
    private static readonly UTF8Encoding s_strict = new(
        encoderShouldEmitUTF8Identifier: false,
        throwOnInvalidBytes: true
    );

    private readonly Stack<Action> _undo = [];

    /// <summary>The text with any byte order mark, so that writing it back changes nothing else.</summary>
    public static string Read(string path)
    {
        try
        {
            return s_strict.GetString(File.ReadAllBytes(path));
        }
        catch (DecoderFallbackException)
        {
            throw new Refusal($"{path} is not UTF-8, so a change could damage it. Save it as UTF-8.");
        }
    }

    public void Write(string path, string text)
    {
        CreateFolder(Path.GetDirectoryName(path)!);
        var before = File.Exists(path) ? File.ReadAllBytes(path) : null;
        using var file = File.Create(path);
        _undo.Push(before is null ? () => File.Delete(path) : () => File.WriteAllBytes(path, before));
        file.Write(s_strict.GetBytes(text));
    }

    public void Keep() => _undo.Clear();

    public void Dispose()
    {
        while (_undo.TryPop(out var undo))
        {
            undo();
        }
    }

    private void CreateFolder(string folder)
    {
        if (!Directory.Exists(folder))
        {
            CreateFolder(Path.GetDirectoryName(folder)!);
            Directory.CreateDirectory(folder);
            _undo.Push(() => Directory.Delete(folder));
        }
    }
}
