using System.Runtime.InteropServices;
using Microsoft.Extensions.Hosting;

namespace GrpcAnimals.Server.Hosting;

/// <summary>
/// Gives the free pages of glibc's heaps back to the system. By itself glibc only shortens a heap from its end, so what the
/// runtime's compiler has freed stays resident. With another C library this does nothing.
/// </summary>
internal sealed class NativeHeapTrimmer(TimeProvider clock) : BackgroundService
{
    [UnmanagedFunctionPointer(CallingConvention.Cdecl)]
    private delegate int MallocTrim(nuint keptBytes);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        if (!NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "malloc_trim", out var address))
        {
            return;
        }

        var trim = Marshal.GetDelegateForFunctionPointer<MallocTrim>(address);
        while (true)
        {
            await Task.Delay(TimeSpan.FromSeconds(10), clock, stoppingToken);
            _ = trim(0);
        }
    }
}
