using System.Text;
using UtfUnknown;

namespace GrpcAnimals.Cli;

/// <summary>A file's text, which can be read from its start more than once.</summary>
internal sealed class TextDecoding(Stream bytes, Encoding encoding)
{
    /// <summary>Stands for bytes that are no letter. Unlike U+FFFD, no text has it.</summary>
    private const char Damage = '\uFDD0';

    /// <summary>The detector is often wrong below this, and takes a few Portuguese names for GB 18030 above it.</summary>
    private const float Sure = 0.9f;

    /// <summary>In the encoding of its byte-order mark, the one that is named, UTF-8, or else in one that the detector is sure of.</summary>
    public static TextDecoding Open(Stream bytes, string? named, Terminal terminal)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var head = new StreamReader(bytes, Find(named ?? "utf-8"), leaveOpen: true);
        head.Peek();
        var text = new TextDecoding(bytes, Find(head.CurrentEncoding.WebName));
        if (text.IsReadable(mayBeDamaged: named is not null || text.SkipMark() > 0))
        {
            return text;
        }

        bytes.Position = 0;
        var guess = CharsetDetector.DetectFromStream(bytes).Detected;
        if (
            named is null
            && guess is { Confidence: > Sure, Encoding.WebName: not ("gb18030" or "utf-8" or "us-ascii") and var name }
        )
        {
            terminal.Note($"The file is read as {name}. If that is wrong, pass --encoding.");
            return new(bytes, Find(name));
        }

        throw new UserException(
            $"The file is not text in {named ?? "UTF-8"}. Name its encoding with --encoding, and check the names with --dry-run.",
            "Excel writes windows-1252 in western Europe and the Americas. An .xls or a compressed file must be saved as .xlsx or CSV."
        );
    }

    /// <summary>The cell, with a problem if it has bytes that are no letter.</summary>
    public static Cell Checked(Cell cell) =>
        cell.Text?.Contains(Damage) == true
            ? cell with
            {
                Problem = "has a letter that is cut off, or is in another encoding. Mend it, or pass --encoding.",
            }
            : cell;

    /// <summary>Starts again from the beginning. A reader from an earlier call is of no more use.</summary>
    public TextReader Read()
    {
        SkipMark();
        return new StreamReader(bytes, encoding, detectEncodingFromByteOrderMarks: false, 1 << 16, leaveOpen: true);
    }

    public Stream ReadAsUtf8()
    {
        SkipMark();
        return Encoding.CreateTranscodingStream(bytes, encoding, Encoding.UTF8, leaveOpen: true);
    }

    private static Encoding Find(string name)
    {
        try
        {
            return Encoding.GetEncoding(
                name,
                EncoderFallback.ExceptionFallback,
                new DecoderReplacementFallback($"{Damage}")
            );
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new UserException($"--encoding {name} is not known. Use a name such as utf-8 or windows-1250.");
        }
    }

    private long SkipMark()
    {
        var head = new byte[encoding.Preamble.Length];
        bytes.Position = 0;
        bytes.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        return bytes.Position = encoding.Preamble.SequenceEqual(head) ? bytes.Position : 0;
    }

    /// <summary>Damage spoils only its own rows, unless there is more of it than of whole letters beyond ASCII.</summary>
    private bool IsReadable(bool mayBeDamaged)
    {
        using var reader = Read();
        var (buffer, damaged, whole) = (new char[1 << 14], 0L, 0L);
        for (var isFirst = true; reader.Read(buffer) is > 0 and var count; isFirst = false)
        {
            if (isFirst && buffer.AsSpan(0, Math.Min(count, 16)).Contains('\0'))
            {
                return false;
            }

            foreach (var unit in buffer.AsSpan(0, count))
            {
                damaged += unit == Damage ? 1 : 0;
                whole += unit != Damage && !char.IsAscii(unit) ? 1 : 0;
            }
        }

        return mayBeDamaged || damaged <= whole;
    }
}
