namespace GrpcAnimals.Tests;

/// <summary>The programs of an earlier commit, as <c>.ci/with-released</c> builds them.</summary>
internal sealed class Released(string name)
{
    public static Released Latest { get; } = new("latest");

    public string[] Server => Program("server/GrpcAnimals.Server", "animals-server");

    public string[] Places => Program("tests/samples/Places", "Places");

    public string[] Command => Program("client/GrpcAnimals.Cli", "animals");

    /// <summary>The commit that wrote this format of stored data.</summary>
    public static Released OfFormat(int format) => new($"format{format}");

    private string[] Program(string project, string assembly) =>
        [
            "dotnet",
            Path.Combine(
                Needs.Variable("ANIMALS_TEST_RELEASED"),
                name,
                project,
                "bin/Debug/net10.0",
                $"{assembly}.dll"
            ),
        ];
}
