using GrpcAnimals.TestLogger;

namespace GrpcAnimals.Tests;

/// <summary>What some tests need beyond the SDK. Without it they skip, unless ANIMALS_TEST_ALL is set, as in CI.</summary>
internal static class Needs
{
    /// <summary>The root of the checkout.</summary>
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static string Variable(string name) =>
        That(Environment.GetEnvironmentVariable(name), $"{Report.Needs}{Meaning(name)}.", $"Set {name}.");

    public static string Program(params string[] names) =>
        That(FindProgram(names), $"{names[0]} is not installed.", $"Put {names[0]} on PATH.");

    public static string? FindProgram(params string[] names) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Append("/usr/sbin")
            .SelectMany(folder => names.Select(name => Path.Combine(folder, name)))
            .FirstOrDefault(File.Exists);

    public static string NodeTool(string name)
    {
        var path = Path.Combine(Root, "tests", "clients", "node_modules", ".bin", name);
        return That(
            File.Exists(path) ? path : null,
            $"{Report.Needs}the npm packages.",
            "Run npm ci in tests/clients."
        );
    }

    private static string Meaning(string variable) =>
        variable switch
        {
            "ANIMALS_TEST_POSTGRES" => "a PostgreSQL server",
            "ANIMALS_TEST_PG_CTL" => "a PostgreSQL server to restart",
            "ANIMALS_TEST_MARIADB" => "a MariaDB server",
            "ANIMALS_TEST_RELEASED" => "the released version",
            _ => variable,
        };

    private static string That(string? found, string reasonToSkip, string remedy)
    {
        Skip.If(
            string.IsNullOrEmpty(found) && Environment.GetEnvironmentVariable("ANIMALS_TEST_ALL") is null,
            reasonToSkip
        );
        Assert.False(string.IsNullOrEmpty(found), remedy);
        return found;
    }

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "GrpcAnimals.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);
}
