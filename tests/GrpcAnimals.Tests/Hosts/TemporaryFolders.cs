using System.Security.Cryptography;

namespace GrpcAnimals.Tests;

/// <summary>
/// Folders in memory where Linux has the room, since a SQLite test otherwise spends most of its time waiting for the
/// disk. A killed process leaves the same files there. The long fault runs stay on the disk.
/// </summary>
internal static class TemporaryFolders
{
    private const string Memory = "/dev/shm";
    private const long RoomNeeded = 2L << 30;

    private static readonly bool s_useMemory =
        OperatingSystem.IsLinux()
        && !Effort.IsLong
        && CanRunProgramsFromMemory()
        && new DriveInfo(Memory).AvailableFreeSpace >= RoomNeeded;

    public static string Create()
    {
        const string Prefix = "animals-test-";
        if (OperatingSystem.IsLinux() && s_useMemory)
        {
            const UnixFileMode Owner = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
            return Directory
                .CreateDirectory(Path.Combine(Memory, Prefix + RandomNumberGenerator.GetHexString(12)), Owner)
                .FullName;
        }

        return Directory.CreateTempSubdirectory(Prefix).FullName;
    }

    /// <summary>Some tests build a program in their folder.</summary>
    private static bool CanRunProgramsFromMemory() =>
        File.ReadLines("/proc/mounts").LastOrDefault(mount => mount.Contains($" {Memory} tmpfs rw")) is { } mount
        && !mount.Contains("noexec");
}
