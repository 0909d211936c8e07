using System.Text;

namespace GrpcAnimals.Cli;

/// <summary>A file's text, which can be read from its start more than once.</summary>
internal sealed class TextDecoding
{
    private readonly Stream _bytes;
    private readonly Encoding _encoding;
    private readonly int _start;

    private TextDecoding(Stream bytes, Encoding encoding, int start) =>
        (_bytes, _encoding, _start) = (bytes, encoding, start);

    /// <summary>Takes the encoding from a byte-order mark, then from <paramref name="named"/>, then from the bytes.</summary>
    public static TextDecoding Open(Stream bytes, string? named, Terminal terminal)
    {
        var buffer = new byte[512];
        var head = buffer[..bytes.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)];
        var (name, start) = head switch
        {
            [0xD0, 0xCF, 0x11, 0xE0, ..] => throw new UserException(
                "The file is an .xls workbook, or one with a password. Save it as .xlsx or CSV, and import that."
            ),
            [0x1F, 0x8B, ..] => throw new UserException("The file is compressed with gzip. Pipe it through gunzip."),
            [0xEF, 0xBB, 0xBF, ..] => ("utf-8", 3),
            [0xFF, 0xFE, 0, 0, ..] => ("utf-32", 4),
            [0, 0, 0xFE, 0xFF, ..] => ("utf-32BE", 4),
            [0xFF, 0xFE, ..] => ("utf-16", 2),
            [0xFE, 0xFF, ..] => ("utf-16BE", 2),
            _ when named is not null => (named, 0),
            [not 0, 0, not 0, 0, ..] => ("utf-16", 0),
            [0, not 0, 0, not 0, ..] => ("utf-16BE", 0),
            _ when head.Count((byte)0) > 8 => throw new UserException(
                "The file is not text. Import reads CSV, TSV, JSON and .xlsx."
            ),
            _ => (CodePages.Guess(bytes, terminal), 0),
        };
        var text = new TextDecoding(bytes, Find(name), start);
        text.CheckEncoding();
        return text;
    }

    /// <summary>Starts again from the beginning. A reader from an earlier call is of no more use.</summary>
    public TextReader Read()
    {
        _bytes.Position = _start;
        return new StreamReader(_bytes, _encoding, detectEncodingFromByteOrderMarks: false, 1 << 16, leaveOpen: true);
    }

    public Stream ReadAsUtf8()
    {
        _bytes.Position = _start;
        return Encoding.CreateTranscodingStream(_bytes, _encoding, Encoding.UTF8, leaveOpen: true);
    }

    private static Encoding Find(string name)
    {
        var (encoder, decoder) = (EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(name, encoder, decoder)
                ?? Encoding.GetEncoding(name, encoder, decoder);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new UserException($"--encoding {name} is not known. Use a name such as utf-8 or windows-1250.");
        }
    }

    private void CheckEncoding()
    {
        using var reader = Read();
        var buffer = new char[1 << 14];
        try
        {
            while (reader.Read(buffer) > 0) { }
        }
        catch (DecoderFallbackException error)
        {
            throw new UserException(
                $"The file is not valid {_encoding.WebName}: it has the bytes {Convert.ToHexString(error.BytesUnknown ?? [])}. Save it again as UTF-8."
            );
        }
    }
}
