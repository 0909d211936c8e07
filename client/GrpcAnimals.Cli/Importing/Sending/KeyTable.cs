using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace GrpcAnimals.Cli;

/// <summary>A value for each of any count of keys, in a temporary file: a hash table with open addressing.</summary>
internal sealed class KeyTable<T> : IDisposable
    where T : unmanaged, IEquatable<T>
{
    private const int HashBytes = 16;

    private readonly FileStream _file = InputFile.CreateTemporary();
    private readonly byte[] _slot = new byte[HashBytes + Unsafe.SizeOf<T>()];
    private readonly long _slots;

    public KeyTable(long mostKeys)
    {
        _slots = (2 * mostKeys) + 1;
        _file.SetLength(_slots * _slot.Length);
    }

    /// <summary>The key's value, or the default if it has none.</summary>
    public T Find(string key) => Seek(key).Value;

    /// <summary>Gives a key a value, made from the one that it had. It must not be the default.</summary>
    public void Change(string key, Func<T, T> change)
    {
        var (offset, old) = Seek(key);
        MemoryMarshal.Write(_slot.AsSpan(HashBytes), change(old));
        RandomAccess.Write(_file.SafeFileHandle, _slot, offset);
    }

    public void Dispose() => _file.Dispose();

    /// <summary>Finds the key's slot or the free one for it, and leaves its hash in the buffer.</summary>
    private (long Offset, T Value) Seek(string key)
    {
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes(key)).AsSpan(0, HashBytes);
        for (var index = (long)(MemoryMarshal.Read<ulong>(hash) % (ulong)_slots); ; index = (index + 1) % _slots)
        {
            RandomAccess.Read(_file.SafeFileHandle, _slot, index * _slot.Length);
            var value = MemoryMarshal.Read<T>(_slot.AsSpan(HashBytes));
            if (value.Equals(default) || hash.SequenceEqual(_slot.AsSpan(0, HashBytes)))
            {
                hash.CopyTo(_slot);
                return (index * _slot.Length, value);
            }
        }
    }
}
