using System.Security.Cryptography;
using System.Text;

namespace GrpcAnimals.Cli;

/// <summary>Cuts records into batches and names them. A rerun finds its batches by both, so a change here would add duplicates.</summary>
internal sealed class BatchNames : IDisposable
{
    private const int MostRecords = 1000;
    private const int MostBytes = 1024 * 1024;

    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

    public static bool IsFull(long records, long bytes) =>
        records == MostRecords || (records * sizeof(int)) + bytes >= MostBytes;

    public void Add(byte[] record)
    {
        _hash.AppendData(BitConverter.GetBytes(record.Length));
        _hash.AppendData(record);
    }

    /// <summary>The request id of the batch that starts at a record. It is equal for equal records under an equal label.</summary>
    public string Of(long start, string label)
    {
        var name = SHA256.HashData([.. _hash.GetCurrentHash(), .. Encoding.UTF8.GetBytes(label)]);
        return $"import-{Convert.ToHexStringLower(name, 0, 16)}-{start}";
    }

    public void Dispose() => _hash.Dispose();
}
