using System.Runtime.InteropServices;

namespace GrpcAnimals.Tests;

public class NativeHeapTests
{
    [SkippableFact]
    public async Task Freed_native_memory_goes_back_to_the_system()
    {
        Skip.IfNot(
            File.Exists("/proc/self/pagemap")
                && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "gnu_get_libc_version", out _),
            "Needs Linux with glibc."
        );
        await using var host = await TestHost.StartAsync(Store.Memory);

        // Blocks this small come from a heap, and those that are kept stop it from shrinking at its end.
        var content = new byte[64 << 10];
        var blocks = Enumerable.Range(1, 256).ToLookup(i => i % 8 == 0, _ => Marshal.AllocHGlobal(content.Length));
        var (kept, freed) = (blocks[true].ToList(), blocks[false].ToList());
        kept.Concat(freed).ToList().ForEach(block => Marshal.Copy(content, 0, block, content.Length));
        freed.ForEach(Marshal.FreeHGlobal);

        await Eventually.TrueAsync(() =>
        {
            host.Clock.Advance(TimeSpan.FromSeconds(10));
            return Task.FromResult(freed.Count(block => IsHeld(block + (content.Length / 2))) < freed.Count / 2);
        });
        Assert.All(kept, block => Assert.True(IsHeld(block + (content.Length / 2))));
        kept.ForEach(Marshal.FreeHGlobal);
    }

    /// <summary>The map has eight bytes for each page. The top bit says that it is in memory, and the next that it is swapped out.</summary>
    private static bool IsHeld(nint address)
    {
        using var map = File.OpenHandle("/proc/self/pagemap");
        var entry = new byte[8];
        RandomAccess.Read(map, entry, address / Environment.SystemPageSize * entry.Length);
        return BitConverter.ToUInt64(entry) >> 62 != 0;
    }
}
