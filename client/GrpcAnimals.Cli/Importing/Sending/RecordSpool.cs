using System.Security.Cryptography;
using System.Text;
using Google.Protobuf;

namespace GrpcAnimals.Cli;

/// <summary>Checked records in a temporary file, so that what is sent is what was checked, in constant memory.</summary>
internal sealed class RecordSpool(string label) : IDisposable
{
    // A rerun finds its batches by their position, so a change to either limit would make it add duplicates.
    private const int MostRecords = 1000;
    private const int MostBytes = 1024 * 1024;

    private readonly FileStream _file = InputFile.CreateTemporary();

    public long Count { get; private set; }

    public void Add(Animal animal)
    {
        var bytes = animal.ToByteArray();
        _file.Write(BitConverter.GetBytes(bytes.Length));
        _file.Write(bytes);
        Count++;
    }

    /// <summary>The records in order. Equal records under an equal label give equal request ids.</summary>
    public IEnumerable<BatchCreateAnimalsRequest> Batches()
    {
        _file.Position = 0;
        var name = Convert.ToHexStringLower(
            SHA256.HashData([.. SHA256.HashData(_file), .. Encoding.UTF8.GetBytes(label)]),
            0,
            16
        );
        _file.Position = 0;
        using var reader = new BinaryReader(_file, Encoding.UTF8, leaveOpen: true);
        for (var sent = 0L; sent < Count; )
        {
            var batch = new BatchCreateAnimalsRequest { RequestId = $"import-{name}-{sent}" };
            for (
                var start = _file.Position;
                sent < Count && batch.Animals.Count < MostRecords && _file.Position - start < MostBytes;
                sent++
            )
            {
                batch.Animals.Add(Animal.Parser.ParseFrom(reader.ReadBytes(reader.ReadInt32())));
            }

            yield return batch;
        }
    }

    public void Dispose() => _file.Dispose();
}
