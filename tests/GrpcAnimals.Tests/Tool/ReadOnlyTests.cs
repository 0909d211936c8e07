using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Identity.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests;

/// <summary>The resources that the proto tool writes for reading alone.</summary>
public class ReadOnlyTests
{
    [Theory, InlineData(false), InlineData(true)]
    public async Task One_has_only_the_reads_and_all_its_fields_are_output_only_now_and_later(bool wasWritten)
    {
        using var folder = new ProtoFolder();
        var survey = Surveys.Of<Earlier.Land>();
        _ = wasWritten && await folder.UpdateAsync(survey, new() { Entities = ["Land"] });

        await folder.UpdateAsync(survey, new() { ReadOnly = ["Land"] });
        await folder.UpdateAsync(Surveys.Of<Later.Land>());

        Assert.Equal(["GetLand", "ListLands", "StreamLands", "AggregateLands"], await MethodsAsync(folder));
        Assert.Equal(["id", "name", "etag", "people"], await folder.FieldsAsync("Land"));
        Assert.All(["id", "name", "people"], name => Assert.Contains("OUTPUT_ONLY", folder.OptionsOf(name)));
    }

    [Fact]
    public async Task An_Identity_user_is_one_with_only_its_id_its_name_and_its_own_properties()
    {
        using var folder = new ProtoFolder();

        await folder.UpdateAsync(Surveys.Of(new Logins()), new() { Entities = ["Person"] });

        Assert.Equal(["GetPerson", "ListPeople", "StreamPeople", "AggregatePeople"], await MethodsAsync(folder));
        Assert.Equal(["id", "user_name", "display_name", "etag"], await folder.FieldsAsync("Person"));
        Assert.All(["id", "user_name", "display_name"], name => Assert.Contains("OUTPUT_ONLY", folder.OptionsOf(name)));
        Assert.Contains(folder.Changes, line => line.EndsWith("--writable Person", StringComparison.Ordinal));
        Assert.Empty(folder.Doubts.Concat(folder.Warnings));
    }

    [Fact]
    public async Task With_writes_its_own_properties_can_change_and_those_of_Identity_cannot()
    {
        using var folder = new ProtoFolder();

        await folder.UpdateAsync(
            Surveys.Of(new Logins()),
            new() { Writable = ["Person"], Included = ["Person.Email"] }
        );

        Assert.Contains("UpdatePerson", await MethodsAsync(folder));
        Assert.Equal("", folder.OptionsOf("display_name"));
        Assert.All(["user_name", "email"], name => Assert.Contains("OUTPUT_ONLY", folder.OptionsOf(name)));
    }

    [Fact]
    public async Task An_older_proto_with_the_columns_of_Identity_is_doubted()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(Surveys.Of<Earlier.Person>(), new() { Entities = ["Person"] });
        folder.Lock = null;

        await folder.UpdateAsync(Surveys.Of(new Logins()));

        Assert.Equal(
            [
                "Person.UserName can be written, though only Identity's UserManager should change it",
                "Person.EmailConfirmed is served, though it is ASP.NET Core Identity's own",
            ],
            folder.Doubts.Select(doubt => doubt.Split(". To ")[0])
        );
    }

    private static async Task<string[]> MethodsAsync(ProtoFolder folder) =>
        [.. (await folder.CompileAsync()).Service.Single().Method.Select(method => method.Name)];

    private sealed class Logins : IdentityDbContext<Person, IdentityRole<Guid>, Guid>
    {
        protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
            Scratch.AllowManyKinds(optionsBuilder.UseSqlite());
    }

    private sealed class Person : IdentityUser<Guid>
    {
        public string? DisplayName { get; set; }
        public override string? PhoneNumber { get; set; }
    }

    private static class Earlier
    {
        internal sealed record Land(string Id, string? Name);

        internal sealed record Person(Guid Id, string? UserName, bool EmailConfirmed);
    }

    private static class Later
    {
        internal sealed record Land(string Id, string? Name, int People);
    }
}
