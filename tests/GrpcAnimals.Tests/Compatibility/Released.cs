namespace GrpcAnimals.Tests;

/// <summary>The programs of the released commit, as <c>.ci/with-released</c> builds them.</summary>
internal static class Released
{
    public static string[] Server => ["dotnet", Path.Combine(Folder, "server", "animals-server.dll")];

    /// <summary>Packing it has left it built.</summary>
    public static string[] Command =>
        ["dotnet", Path.Combine(Folder, "source/client/GrpcAnimals.Cli/bin/Release/net10.0/animals.dll")];

    public static string PlacesFolder => Path.Combine(Folder, "places");

    private static string Folder => Needs.Variable("ANIMALS_TEST_RELEASED");
}
