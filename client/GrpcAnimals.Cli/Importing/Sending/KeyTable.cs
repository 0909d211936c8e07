using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace GrpcAnimals.Cli;

/// <summary>A number for each of any count of keys, in a temporary file: a hash table with open addressing.</summary>
internal sealed class KeyTable : IDisposable
{
    private const int HashBytes = 16;
    private const int SlotBytes = HashBytes + sizeof(long);

    private readonly FileStream _file = InputFile.CreateTemporary();
    private readonly byte[] _slot = new byte[SlotBytes];
    private readonly long _slots;

    public KeyTable(long mostKeys)
    {
        _slots = (2 * mostKeys) + 1;
        _file.SetLength(_slots * SlotBytes);
    }

    /// <summary>The key's number, or 0 if it has none.</summary>
    public long Find(string key) => Seek(key).Value;

    /// <summary>Gives a key a number that is not 0, and returns the one that it had.</summary>
    public long Exchange(string key, long value)
    {
        var (offset, old) = Seek(key);
        MemoryMarshal.Write(_slot.AsSpan(HashBytes), value);
        RandomAccess.Write(_file.SafeFileHandle, _slot, offset);
        return old;
    }

    public void Dispose() => _file.Dispose();

    /// <summary>Finds the key's slot or the free one for it, and leaves its hash in the buffer.</summary>
    private (long Offset, long Value) Seek(string key)
    {
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes(key)).AsSpan(0, HashBytes);
        for (var index = (long)(MemoryMarshal.Read<ulong>(hash) % (ulong)_slots); ; index = (index + 1) % _slots)
        {
            RandomAccess.Read(_file.SafeFileHandle, _slot, index * SlotBytes);
            var value = MemoryMarshal.Read<long>(_slot.AsSpan(HashBytes));
            if (value == 0 || hash.SequenceEqual(_slot.AsSpan(0, HashBytes)))
            {
                hash.CopyTo(_slot);
                return (index * SlotBytes, value);
            }
        }
    }
}
