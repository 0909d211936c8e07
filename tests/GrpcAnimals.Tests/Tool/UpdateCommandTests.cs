using System.ComponentModel.DataAnnotations;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy.Tool.Entities;

namespace GrpcAnimals.Tests;

/// <summary>What the proto tool writes, keeps and refuses.</summary>
public class UpdateCommandTests
{
    [Theory]
    [InlineData("server/GrpcAnimals.Server")]
    [InlineData("tests/samples/Museum")]
    [InlineData("tests/samples/People")]
    [InlineData("tests/samples/Places")]
    [InlineData("tests/samples/Desk/Desk.Api")]
    public async Task Our_own_protos_are_level_and_the_check_opens_no_database(string project)
    {
        var folder = Path.Combine(Needs.Root, project);
        var files = Directory.GetFiles(folder);
        string[] whole = project.EndsWith("Museum", StringComparison.Ordinal) ? ["--add-methods", "Item"] : [];

        var ended = await RunAsync(["update", "--check", "--no-build", "--project", folder, .. whole]);

        Assert.Equal("The proto is level with the entities.", ended.Succeeded().Lines[0]);
        Assert.Equal(files, Directory.GetFiles(folder));
    }

    [Fact]
    public async Task A_refusal_says_what_would_work()
    {
        string[] museum = ["--no-build", "--project", Path.Combine(Needs.Root, "tests", "samples", "Museum")];

        (await RunAsync(["init", "Bust", .. museum])).Failed("Bust is a subclass. Name its base, Item");
        (await RunAsync(["update", "--check", "--exclude", "Item.Grade", .. museum])).Failed(
            "- Item.grade, whose number and name are reserved"
        );
        (await RunAsync(["init", .. museum])).Failed("Name an entity");
        (await RunAsync(["update", "--writable", "Item", .. museum])).Failed("--writable Item.Property");
        (await RunAsync(["update", "--check", "--read-only", "Tag", .. museum])).Failed(
            "- TagService.CreateTag, since"
        );
        (await RunAsync(["update", "--check", "--new-version", "v2", .. museum])).Failed(
            "museum.proto and Museum.csproj and protohierarchy.lock are behind"
        );
        (await RunAsync(["update", "--context", "Other", .. museum])).Failed("It has: MuseumContext.");
        (await RunAsync("update", "--project", Path.Combine(Needs.Root, "docs"))).Failed("There is no project at");
    }

    [Fact]
    public async Task The_check_fails_on_a_writable_private_setter_until_it_is_accepted()
    {
        using var folder = new ProtoFolder();
        var accepted = await File.ReadAllTextAsync(
            Path.Combine(Needs.Root, "tests/samples/Museum/Protos/museum/v1/museum.proto")
        );
        folder.Text = accepted
            .Replace(" [(google.api.field_visibility).restriction = \"WRITABLE\"]", "")
            .Replace("import \"google/api/visibility.proto\";\n", "");
        string[] update = ["update", "--no-build", "--project", await folder.WriteMuseumProjectAsync()];

        (await RunAsync([.. update, "--check"])).Failed("dotnet protohierarchy update --read-only Item.Name");

        Assert.Contains("Warning: Item.Name can be written", (await RunAsync(update)).Succeeded().Out);
        Assert.DoesNotContain("Warning", (await RunAsync([.. update, "--include", "Item.Name"])).Succeeded().Out);
        Assert.Equal(accepted, folder.Text);
    }

    [Fact]
    public async Task A_tenant_is_output_only_a_secret_is_left_out_and_only_named_entities_are_there()
    {
        using var folder = new ProtoFolder();

        await folder.UpdateAsync(Survey<First.Payment>(), new() { Entities = ["payment"], Prefix = "api" });

        string[] lines =
        [
            "  // What the payer wrote. At most 20 characters.\n  optional string note = 2;",
            "optional string tenant = 4 [(google.api.field_behavior) = OUTPUT_ONLY];",
            "reserved \"password_hash\";",
            "optional int64 payer_id = 5;",
            "get: \"/api/payments/{id}\"",
        ];
        Assert.All(lines, line => Assert.Contains(line, folder.Text));
        Assert.DoesNotContain("Customer", folder.Text);
        await folder.UpdateAsync(
            Survey<First.Payment>(),
            new() { Entities = ["Customer"], Included = ["Payment.PasswordHash"] }
        );
        Assert.All(["Customer payer = 8", "get: \"/api/customers\"", "optional string password_hash = 7 ["], line =>
            Assert.Contains(line, folder.Text)
        );
        Assert.Equal(2, (await folder.CompileAsync()).Service.Count);
    }

    [Fact]
    public async Task A_property_that_is_left_out_stays_out_and_comes_back_with_a_new_number()
    {
        using var folder = new ProtoFolder();
        var survey = Survey<First.Payment>();
        await folder.UpdateAsync(survey, new() { Entities = ["Payment"] });

        await folder.UpdateAsync(survey, new() { Excluded = ["Payment.Note"] });

        Assert.False(await folder.UpdateAsync(survey));
        Assert.DoesNotContain("payer wrote", folder.Text);
        await folder.UpdateAsync(survey, new() { Included = ["Payment.Note"] });
        Assert.All(["optional string note = 7;", "reserved 2;"], line => Assert.Contains(line, folder.Text));
        Assert.Contains(
            "names nothing",
            (
                await Assert.ThrowsAnyAsync<Exception>(() =>
                    folder.UpdateAsync(survey, new() { Excluded = ["Payment.Nope"] })
                )
            ).Message
        );
        Assert.NotNull(await folder.CompileAsync());
    }

    [Fact]
    public async Task A_rename_is_asked_about_and_a_change_of_type_is_refused()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(Survey<First.Payment>(), new() { Entities = ["Payment"] });
        var first = folder.Text;

        var refusal = await Assert.ThrowsAnyAsync<Exception>(() => folder.UpdateAsync(Survey<Retyped.Payment>()));

        Assert.Contains("--rename Payment.note=Remark", refusal.Message);
        Assert.Contains("Payment.total can no longer hold Payment.Total", refusal.Message);
        Assert.Equal(first, folder.Text);
        await folder.UpdateAsync(Survey<Renamed.Payment>(), new() { Renamed = ["Payment.note=Remark"] });
        Assert.Contains("optional string remark = 2 [json_name = \"note\"];", folder.Text);
    }

    [Fact]
    public async Task A_left_out_property_is_not_served_under_a_new_name_unasked()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(Survey<Noted.Payment>(), new() { Entities = ["Payment"] });
        Assert.Contains("At most 9 characters.", folder.Text);
        await folder.UpdateAsync(Survey<Noted.Payment>(), new() { Excluded = ["Payment.Note"] });

        await RefusesAsync(folder, Survey<Renamed.Payment>(), "--exclude Payment.Remark");

        await folder.UpdateAsync(Survey<Renamed.Payment>(), new() { Excluded = ["Payment.Remark"] });
        Assert.DoesNotContain("string remark", folder.Text);
        Assert.False(await folder.UpdateAsync(Survey<Renamed.Payment>()));
    }

    [Fact]
    public async Task A_rename_that_is_taken_back_is_asked_about()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(Survey<Noted.Payment>(), new() { Entities = ["Payment"] });
        await folder.UpdateAsync(Survey<Renamed.Payment>(), new() { Renamed = ["Payment.Note=Remark"] });

        await RefusesAsync(folder, Survey<Noted.Payment>(), "--rename Payment.remark=Note");
    }

    [Fact]
    public async Task A_class_that_is_renamed_or_a_property_that_moves_is_asked_about()
    {
        using var folder = new ProtoFolder();
        var root = Survey<Noted.Payment>().Resources[0];
        var (note, rest) = (
            root.Root.Fields.FindAll(field => field.Name == "note"),
            root.Root.Fields.FindAll(field => field.Name != "note")
        );
        Survey With(List<FieldShape> shared, string subclass, List<FieldShape> own) =>
            new(
                [
                    root with
                    {
                        Root = root.Root with { Fields = shared, Subclasses = [new(subclass, subclass, null, own)] },
                    },
                ],
                []
            );
        await folder.UpdateAsync(With(rest, "Card", note), new() { Entities = ["Payment"] });

        await RefusesAsync(folder, With(rest, "Chip", note), "has lost the class card and gained Chip");
        await RefusesAsync(folder, With([.. rest, .. note], "Card", []), "Note has moved from Card to Payment");
    }

    private static async Task RefusesAsync(ProtoFolder folder, Survey survey, string words) =>
        Assert.Contains(words, await folder.RefusalAsync(survey));

    private static Task<Ended> RunAsync(params string[] arguments) =>
        Shell.RunAsync(Needs.Root, Shell.Built("dotnet-protohierarchy", arguments));

    private static Survey Survey<TPayment>()
        where TPayment : class
    {
        using var context = new Context<TPayment>();
        return new([.. Surveyor.Describe(context)], []);
    }

    private sealed class Context<TPayment> : DbContext
        where TPayment : class
    {
        public string Tenant { get; } = "north";

        protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
            Scratch.AllowManyKinds(optionsBuilder.UseSqlite());

        protected override void OnModelCreating(ModelBuilder modelBuilder) =>
            (
                modelBuilder.Entity<TPayment>()
                as Microsoft.EntityFrameworkCore.Metadata.Builders.EntityTypeBuilder<First.Payment>
            )?.HasQueryFilter(payment => payment.Tenant == Tenant);
    }

    private static class First
    {
        internal sealed class Payment
        {
            public long Id { get; set; }

            /// <summary>What the payer wrote.</summary>
            [MaxLength(20)]
            public string? Note { get; set; }
            public int Total { get; set; }
            public string? Tenant { get; set; }
            public string? PasswordHash { get; set; }
            public Customer? Payer { get; set; }
        }

        internal sealed class Customer
        {
            public long Id { get; set; }
        }
    }

    private static class Retyped
    {
        internal sealed record Payment(long Id, string? Remark, decimal Total);
    }

    private static class Noted
    {
        internal sealed record Payment(long Id, [MaxLength(9)] string? Note, int Total = 0);
    }

    private static class Renamed
    {
        internal sealed record Payment(long Id, string? Remark, int Total = 0);
    }
}
