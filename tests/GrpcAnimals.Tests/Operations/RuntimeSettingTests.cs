using System.Runtime.InteropServices;
using System.Text;

namespace GrpcAnimals.Tests;

public class RuntimeSettingTests
{
    /// <summary>The runtime ignores a setting that it has no name for, such as System.GC.Gen0Size, and says nothing.</summary>
    [Fact]
    public async Task The_runtime_knows_each_setting_of_the_servers_collector()
    {
        var library = Directory.GetFiles(RuntimeEnvironment.GetRuntimeDirectory(), "*coreclr.*").Single();
        var known = await File.ReadAllTextAsync(library, Encoding.Latin1);
        var settings = JsonNode.Parse(
            await File.ReadAllTextAsync(Path.Combine(AppContext.BaseDirectory, "animals-server.runtimeconfig.json"))
        )!;

        var names = settings["runtimeOptions"]!["configProperties"]!
            .AsObject()
            .Select(setting => setting.Key)
            .Where(name => name.StartsWith("System.GC.", StringComparison.Ordinal))
            .ToList();

        Assert.NotEmpty(names);
        Assert.All(names, name => Assert.True(known.Contains($"{name}\0", StringComparison.Ordinal), name));
    }
}
