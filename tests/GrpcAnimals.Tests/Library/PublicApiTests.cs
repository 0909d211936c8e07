using System.Reflection;
using PublicApiGenerator;

namespace GrpcAnimals.Tests;

public class PublicApiTests
{
    /// <summary>What is public is a promise. To accept a change, run this once with ANIMALS_TEST_UPDATE set.</summary>
    [Theory]
    [InlineData("ProtoHierarchy")]
    [InlineData("ProtoHierarchy.Changes")]
    [InlineData("ProtoHierarchy.FlatJson")]
    [InlineData("ProtoHierarchy.FluentValidation")]
    [InlineData("ProtoHierarchy.Sqlite")]
    [InlineData("ProtoHierarchy.Postgres")]
    [InlineData("ModelUtils")]
    [InlineData("GrpcAnimals.Client")]
    public void The_public_api_is_as_recorded(string name)
    {
        var assembly = Assembly.Load(name);
        var written = assembly.GetExportedTypes().Where(type => type.Namespace != typeof(Animal).Namespace);
        var api =
            assembly
                .GeneratePublicApi(new() { IncludeAssemblyAttributes = false, IncludeTypes = [.. written] })
                .ReplaceLineEndings("\n") + "\n";
        var path = Path.Combine(Needs.Root, "tests", "GrpcAnimals.Tests", "Library", "PublicApi", $"{name}.txt");
        if (Environment.GetEnvironmentVariable("ANIMALS_TEST_UPDATE") is not null)
        {
            File.WriteAllText(path, api);
        }

        Assert.Equal(File.ReadAllText(path), api);
    }
}
