using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using UtfUnknown;

namespace GrpcAnimals.Cli;

/// <summary>Tells the encoding of text that has no byte-order mark, or asks.</summary>
internal static partial class CodePages
{
    private const string Western = "windows-1252";
    private const int MostSampled = 1 << 16;

    public static string Guess(Stream bytes, Terminal terminal)
    {
        var (sample, firstUtf8, firstOther, lead) = (new List<byte>(), 0L, 0L, 0L);
        foreach (var (line, text) in LinesBeyondAscii(bytes))
        {
            var isUtf8 = Utf8.IsValid(Encoding.Latin1.GetBytes(text));
            ref var first = ref isUtf8 ? ref firstUtf8 : ref firstOther;
            (first, lead) = (first == 0 ? line : first, lead + (isUtf8 ? -3 : 1));
            if (!isUtf8 && sample.Count < MostSampled)
            {
                sample.AddRange(
                    Encoding.Latin1.GetBytes(
                        string.Concat(Phrase().Matches(text).Select(phrase => $"{phrase.Value}\n"))
                    )
                );
            }
        }

        if (firstOther == 0)
        {
            return "utf-8";
        }

        byte[] words = [.. sample];
        var western = Decode(words, Western)!;
        var detected = CharsetDetector
            .DetectFromBytes(words)
            .Details?.Select(detail => (Name: WindowsFormOf(detail.EncodingName), detail.Confidence))
            .Where(found => Decode(words, found.Name) is not null)
            .ToList()
            ?? [];
        var sure = detected is [var best, ..] && IsSure(words, best.Name, best.Confidence) ? best.Name : null;

        // A few lines of a code page with two bytes to a letter are valid UTF-8 by chance.
        var isMixed = firstUtf8 > 0 && (sure is null || lead <= 0);
        if (!isMixed && (sure ?? (OddInWestern().IsMatch(western) ? null : Western)) is { } name)
        {
            terminal.Note(
                $"The file is not UTF-8, and is read as {name}: {Sample(words, name)}. If that is wrong, pass --encoding."
            );
            return name;
        }

        string[] likely =
        [
            .. detected
                .Select(found => found.Name)
                .Concat([Western, "windows-1250", "windows-1251", "gb18030"])
                .Where(name => Decode(words, name) is not null)
                .DistinctBy(name => Decode(words, name))
                .OrderBy(name => OddInAny().Count(Decode(words, name)!))
                .Take(5),
        ];
        throw new UserException([
            isMixed
                ? $"The encoding is unclear: line {firstUtf8} looks like UTF-8, and line {firstOther} is not. Save the file as UTF-8, or pass --encoding."
                : $"The file is not UTF-8 (see line {firstOther}), and its code page is unclear. Pass the --encoding that reads right:",
            .. (isMixed ? [] : likely).Select(name => $"  {name}: {Sample(words, name)}"),
        ])
        {
            Fixes = isMixed ? [] : [new("--encoding", likely[0])],
        };
    }

    /// <summary>On a few names the detector is often wrong, and sure of itself, so the less text there is the more it must show.</summary>
    private static bool IsSure(byte[] words, string name, float confidence)
    {
        var (text, western) = (Decode(words, name)!, Decode(words, Western)!);
        var letters = text.Where(unit => !char.IsAscii(unit)).Distinct().Count();
        var isLatin = text.All(unit => unit < 0x250 || !char.IsLetter(unit));
        return text != western
            && (
                (confidence > 0.95 && letters >= 12)
                || (
                    OddInWestern().IsMatch(western)
                    && !OddInAny().IsMatch(text)
                    && (confidence, letters, isLatin) is (> 0.35f, >= 12, _) or (> 0.75f, >= 5, true)
                )
            );
    }

    /// <summary>Each byte is one character. Only a line of over a megabyte is cut, between two letters.</summary>
    private static IEnumerable<(long Line, string Text)> LinesBeyondAscii(Stream bytes)
    {
        bytes.Position = 0;
        var (text, line, isAscii) = (new StringBuilder(), 1L, true);
        for (var unit = 0; unit >= 0; line += unit == '\n' ? 1 : 0)
        {
            unit = bytes.ReadByte();
            if (
                unit is < 0 or '\n' or '\r'
                || (text.Length > 1 << 20 && (unit is < 0x80 or >= 0xC0 || text.Length > 2 << 20))
            )
            {
                if (!isAscii)
                {
                    yield return (line, text.ToString());
                }

                (text.Length, isAscii) = (0, true);
            }

            if (unit is >= 0 and not ('\n' or '\r'))
            {
                text.Append((char)unit);
                isAscii &= unit < 0x80;
            }
        }
    }

    /// <summary>The code page that Windows writes, where the detector names a part of it.</summary>
    private static string WindowsFormOf(string name) =>
        name switch
        {
            "iso-8859-1" or "iso-8859-15" => Western,
            "iso-8859-9" => "windows-1254",
            "euc-kr" or "cp949" => "ks_c_5601-1987",
            _ => name,
        };

    private static string? Decode(byte[] bytes, string name)
    {
        try
        {
            return CodePagesEncodingProvider
                .Instance.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                ?.GetString(bytes);
        }
        catch (DecoderFallbackException)
        {
            return null;
        }
    }

    private static string Sample(byte[] words, string name) =>
        Words.Quoted(
            Decode(words, name)!
                .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .Distinct()
                .Take(4)
        );

    /// <summary>A cell that has more than ASCII. The English around it would mislead the detector.</summary>
    [GeneratedRegex(@"[^,;\t""\x80-\xFF]{0,30}(?:[\x80-\xFF][^,;\t""\x80-\xFF]{0,30})+")]
    private static partial Regex Phrase();

    /// <summary>What other code pages turn into as Windows-1252: runs of accents, symbols in words, and rare letters.</summary>
    [GeneratedRegex(
        @"[\u00C0-\u00FF]{4}|[^\x00-\x7F\s]{2}(?<=[^\p{L}’”»…™®].|.[^\p{L}’”»…™®])|[£¥¯³¹¾¼]\p{L}|\p{Ll}[£¥¯¿¡³¹¾¼]|[ÐðÞþÝýƒ\x80-\x9F]|ì\p{Ll}|\p{Ll}[\u00C0-\u00DE]|[ìèòù]\p{L}{0,9}[šžø]|[šžø]\p{L}{0,9}[ìèòùíá]"
    )]
    private static partial Regex OddInWestern();

    [GeneratedRegex(@"[^\x00-\x7F\p{L}]|\p{Ll}\p{Lu}|[A-Za-z][^\x00-\u024F]|[^\x00-\u024F][A-Za-z]|[\u00C0-\u024F]{3}")]
    private static partial Regex OddInAny();
}
