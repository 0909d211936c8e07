using System.Collections.Concurrent;
using System.Reflection;
using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using ProtoHierarchy;
using ProtoHierarchy.FlatJson;

namespace GrpcAnimals.Tests;

/// <summary>The layers of docs/architecture.md. A type's layer is the folder of its source.</summary>
public partial class LayerTests
{
    private static readonly string[] s_layers = ["Errors", "Model", "Storage", "Querying", "Methods", "Api", "Setup"];
    private static readonly string s_root = Path.Combine(Needs.Root, "server", "ProtoHierarchy");
    private static readonly System.Reflection.Assembly s_library = typeof(ApiException).Assembly;

    private static readonly Dictionary<string, string> s_folders = (
        from layer in s_layers
        from file in Directory.GetFiles(Path.Combine(s_root, layer), "*.cs", SearchOption.AllDirectories)
        from declaration in Declaration().Matches(File.ReadAllText(file))
        select (declaration.Groups["name"].Value, Path.GetRelativePath(s_root, Path.GetDirectoryName(file)!))
    ).ToDictionary();

    private static readonly Lazy<List<(string Layer, IType User, IType Used)>> s_uses = new(() =>
        [
            .. from type in new ArchLoader().LoadAssemblies(s_library).Build().Types
            where LayerOf(type) is not null
            from used in type
                .Dependencies.SelectMany(use =>
                    use.TargetGenericArguments.Select(argument => argument.Type).Append(use.Target)
                )
                .Distinct()
            where used is not GenericParameter
            select (LayerOf(type)!, type, used),
        ]
    );

    [Fact]
    public void Each_layer_uses_only_those_below_it()
    {
        var upward = s_uses.Value.Where(use =>
            Array.IndexOf(s_layers, LayerOf(use.Used)) > Array.IndexOf(s_layers, use.Layer)
        );

        Assert.True(
            !upward.Any(),
            string.Join('\n', upward.Select(use => $"{use.User.FullName} uses {use.Used.FullName}"))
        );
        Assert.Contains(s_uses.Value, use => use.Layer == "Api" && LayerOf(use.Used) == "Methods");
    }

    [Theory]
    [InlineData("Api", @"^Microsoft\.EntityFrameworkCore|^System\.Data|^ProtoHierarchy\.(Storage|Querying)")]
    [InlineData("Methods", @"^Microsoft\.AspNetCore|^Grpc|^Google\.Api|^ProtoHierarchy\.Storage\.Provider")]
    [InlineData("Querying", @"^Microsoft\.AspNetCore|^Grpc")]
    [InlineData("Storage", @"^Microsoft\.AspNetCore|^Grpc|^Google|^ProtoHierarchy\.FlatJson")]
    [InlineData("Model", @"^Microsoft\.AspNetCore|^Grpc")]
    public void A_layer_knows_nothing_of_what_is_not_its_business(string layer, string foreign) =>
        Assert.Empty(
            s_uses
                .Value.Where(use => use.Layer == layer && Regex.IsMatch(use.Used.FullName, foreign))
                .Select(use => $"{use.User.FullName} uses {use.Used.FullName}")
        );

    [Fact]
    public void Only_the_dialect_and_its_text_search_know_which_database_a_query_is_on() =>
        Assert.Equal(
            ["Catalog", "Dialect", "TextSearch"],
            s_uses
                .Value.Where(use => use.Layer == "Querying" && use.Used.Name is "Provider" or "Providers" or "Store")
                .Select(use => OutermostOf(use.User))
                .Distinct()
                .Order()
        );

    [Fact]
    public void Namespaces_follow_folders_and_all_that_is_public_is_in_one() =>
        Assert.All(
            s_library
                .GetTypes()
                .Where(type =>
                    !type.IsNested && type.Namespace?.StartsWith("ProtoHierarchy", StringComparison.Ordinal) == true
                ),
            type =>
                Assert.Equal(
                    type.IsPublic
                        ? "ProtoHierarchy"
                        : $"ProtoHierarchy.{s_folders[type.Name.Split('`')[0]].Replace(Path.DirectorySeparatorChar, '.')}",
                    type.Namespace
                )
        );

    [Fact]
    public void The_core_references_no_database_driver() =>
        Assert.DoesNotMatch(
            "(?i)sqlite|npgsql|mysql|sqlclient|sqlserver|inmemory",
            string.Join(
                ' ',
                s_library
                    .GetReferencedAssemblies()
                    .Select(name => name.Name)
                    .Concat(
                        File.ReadLines(Path.Combine(s_root, "ProtoHierarchy.csproj"))
                            .Where(line => line.Contains("Reference"))
                    )
            )
        );

    [Fact]
    public void The_model_has_nothing_that_a_call_could_set()
    {
        const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        var types = s_library
            .GetTypes()
            .Where(type =>
                type.Namespace
                    is "ProtoHierarchy.Model"
                        or "ProtoHierarchy.Model.Fields"
                        or "ProtoHierarchy.Model.Keys"
                        or "ProtoHierarchy.Model.Relations"
                && type is { IsNested: false, IsEnum: false }
            )
            .Concat([typeof(FlatClass), typeof(FlatMessage), typeof(FlatSchema)]);

        var settable = types
            .SelectMany(type => type.GetFields(Any))
            .Where(field => !field.IsInitOnly && !field.Name.EndsWith(">P", StringComparison.Ordinal));

        // Pairing links these, once, before the model is handed out.
        Assert.Equal(
            ["Field", "IsChecked", "Parents", "Relations", "Table", "Target"],
            settable.Select(field => field.Name.Split('<', '>').Skip(1).FirstOrDefault(field.Name)).Order()
        );
    }

    [Fact]
    public void Threads_that_race_to_a_new_shape_all_see_its_classes()
    {
        var refused = new ConcurrentQueue<FieldViolation>();
        using var json = System.Text.Json.JsonDocument.Parse("""{"class":"Dog"}""");
        for (var round = 0; round < 200; round++)
        {
            var schema = new FlatSchema();
            Parallel.For(0, 4, _ =>
            {
                var violations = new List<FieldViolation>();
                schema.Describe(Animal.Descriptor).Read(json.RootElement, violations);
                violations.ForEach(refused.Enqueue);
            });
        }

        Assert.Empty(refused);
    }

    private static string OutermostOf(IType type) => type.FullName.Split('+', '/', '`')[0].Split('.')[^1];

    private static string? LayerOf(IType type) =>
        type.Assembly?.Name.Split(',')[0] == "ProtoHierarchy"
            ? s_folders.GetValueOrDefault(OutermostOf(type))?.Split(Path.DirectorySeparatorChar)[0]
            : null;

    [GeneratedRegex(
        @"^(internal|public) (\w+ )*?(record struct|class|struct|record|enum|interface|delegate \S+) (?<name>\w+)",
        RegexOptions.Multiline
    )]
    private static partial Regex Declaration();
}
