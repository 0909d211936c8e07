namespace GrpcAnimals.Cli;

/// <summary>Opens what is imported as a stream that can be read more than once.</summary>
internal static class InputFile
{
    public static async Task<Stream> OpenAsync(string? path, Terminal terminal, CancellationToken cancellationToken)
    {
        if (path is not (null or "-") && !File.Exists(path))
        {
            throw new UserException(
                Directory.Exists(path) ? $"{path} is a folder. Name a file." : $"There is no file {path}."
            );
        }

        var source = path is null or "-"
            ? terminal.In
            : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        if (source.CanSeek)
        {
            return source;
        }

        await using (source)
        {
            var copy = CreateTemporary();
            await source.CopyToAsync(copy, cancellationToken);
            copy.Position = 0;
            return copy;
        }
    }

    /// <summary>A file that only this user can read, and that is gone once it is closed or the program is killed.</summary>
    public static FileStream CreateTemporary()
    {
        var path = Path.GetTempFileName();
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, 1 << 16);
        File.Delete(path);
        return file;
    }
}
