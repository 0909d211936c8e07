using System.Buffers.Text;
using ProtoHierarchy.Changes.Tables;

namespace ProtoHierarchy.Changes.Watching;

/// <summary>Where a watcher's copy stands. Any server can go on from it. It is not signed, since it opens nothing.</summary>
/// <param name="Query">A hash of what is watched.</param>
/// <param name="Time">When it was given.</param>
/// <param name="Place">Null while the watcher has only some of the rows.</param>
internal sealed record ResumeToken(long Query, DateTimeOffset Time, LogPlace? Place)
{
    /// <summary>Null if it is damaged.</summary>
    public static ResumeToken? Read(string text)
    {
        try
        {
            using var input = new BinaryReader(new MemoryStream(Base64Url.DecodeFromChars(text)));
            var numbers = new List<long>();
            while (input.BaseStream.Position < input.BaseStream.Length)
            {
                numbers.Add(input.Read7BitEncodedInt64());
            }

            return numbers is [var query, var time, var count, .. var rest] && count == rest.Count && count != 1
                ? new(
                    query,
                    DateTimeOffset.FromUnixTimeSeconds(time),
                    rest is [var last, var stamp, .. var open]
                        ? new(last, stamp, [.. open.Select(behind => last - behind)])
                        : null
                )
                : null;
        }
        catch (Exception error) when (error is FormatException or EndOfStreamException or ArgumentOutOfRangeException)
        {
            return null;
        }
    }

    public override string ToString()
    {
        long[] place = Place is null ? [] : [Place.Last, Place.Stamp, .. Place.Open.Select(open => Place.Last - open)];
        using var bytes = new MemoryStream();
        using var output = new BinaryWriter(bytes);
        Array.ForEach<long>([Query, Time.ToUnixTimeSeconds(), place.Length, .. place], output.Write7BitEncodedInt64);
        return Base64Url.EncodeToString(bytes.ToArray());
    }
}
