using System.Collections.ObjectModel;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy.Tool.Entities;

namespace GrpcAnimals.Tests;

/// <summary>How the proto tool marks what only its own class may change.</summary>
public partial class GuardedMemberTests
{
    private const string OutputOnly = "(google.api.field_behavior) = OUTPUT_ONLY";
    private const string Immutable = "(google.api.field_behavior) = IMMUTABLE";
    private const string Writable = "(google.api.field_visibility).restriction = \"WRITABLE\"";

    private static readonly Survey s_survey = Surveys.Of(new Context());

    [Fact]
    public async Task A_private_setter_is_output_only_or_immutable_if_a_constructor_takes_it()
    {
        using var folder = await WrittenAsync();

        string[] open = ["code", "years", "price", "amount", "currency", "place", "city", "checker_id", "unit"];
        Assert.All(["is_closed", "rank", "closer_id", "notes", "topic_ids", "is_checked", "stamp"], name =>
            Assert.Equal((name, OutputOnly), (name, folder.OptionsOf(name)))
        );
        Assert.All(["title", "author_id", "serial", "label"], name =>
            Assert.Equal((name, Immutable), (name, folder.OptionsOf(name)))
        );
        Assert.All(open, name => Assert.Equal((name, ""), (name, folder.OptionsOf(name))));
        Assert.Contains(
            "message Topic {\n  // A create gives it, and it cannot change.\n  string id = 1;",
            folder.Text
        );
        Assert.Contains(
            "  Case.IsClosed is output only, since it has no public setter. To let callers change it: --writable Case.IsClosed",
            folder.Changes
        );
        Assert.Empty(folder.Doubts);
    }

    [Fact]
    public async Task A_written_field_with_no_mark_is_doubted_until_it_is_marked_or_accepted()
    {
        using var folder = await WrittenAsync();
        (folder.Text, folder.Lock) = (Marked().Replace(folder.Text, "$1;"), null);

        Assert.False(await folder.UpdateAsync(s_survey));

        Assert.Equal(["Case.Title", "Case.IsClosed", "Case.Rank"], folder.Doubts.Select(doubt => doubt.Split(' ')[0]));
        Assert.Equal(
            "Case.Title can be written, though it has no public setter. To mark it IMMUTABLE: --read-only Case.Title. To accept it as it is: --include Case.Title",
            folder.Doubts[0]
        );
        await folder.UpdateAsync(
            s_survey,
            new() { ReadOnly = ["Case.Title", "Case.IsClosed"], Included = ["Case.Rank"] }
        );
        Assert.Equal(
            (Immutable, OutputOnly, Writable),
            (folder.OptionsOf("title"), folder.OptionsOf("is_closed"), folder.OptionsOf("rank"))
        );
        Assert.False(await folder.UpdateAsync(s_survey));
        Assert.Empty(folder.Doubts);
    }

    [Fact]
    public async Task A_mark_is_taken_off_and_put_back_and_other_options_stay()
    {
        using var folder = await WrittenAsync();
        const string Others = "json_name = \"a,b\", deprecated = true";
        folder.Text = folder.Text.Replace(
            $"title = 2 [{Immutable}]",
            $"title = 2 [\n    {Immutable},\n    {Others}\n  ]"
        );

        await folder.UpdateAsync(s_survey, new() { Writable = ["Case.Title"] });

        Assert.Equal($"{Others}, {Writable}", folder.OptionsOf("title"));
        await folder.UpdateAsync(s_survey, new() { ReadOnly = ["Case.Title", "Case.Code"] });
        Assert.Equal(($"{Others}, {Immutable}", OutputOnly), (folder.OptionsOf("title"), folder.OptionsOf("code")));
        await folder.UpdateAsync(s_survey, new() { Writable = ["Case.Code"] });
        Assert.Equal("", folder.OptionsOf("code"));
        Assert.False(await folder.UpdateAsync(s_survey));
    }

    private static async Task<ProtoFolder> WrittenAsync()
    {
        var folder = new ProtoFolder();
        await folder.UpdateAsync(s_survey, new() { Entities = ["Case", "Topic"] });
        return folder;
    }

    [GeneratedRegex(@"((title|is_closed|rank|serial) = \d+) \[.*\];")]
    private static partial Regex Marked();

    private sealed class Context : Surveys.Context<Case>
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            var cases = modelBuilder.Entity<Case>();
            cases.Property(own => own.Serial);
            cases.HasMany(own => own.Topics).WithMany();
            cases.ComplexProperty(own => own.Price);
            cases.OwnsOne(own => own.Place);
        }
    }

    private sealed class Case
    {
        private readonly List<Topic> _topics = [];

        public Case(string title, int serial, Agent author) => (Title, Serial, Author) = (title, serial, author);

        internal Case(string title, int serial, bool isClosed) => (Title, Serial, IsClosed) = (title, serial, isClosed);

        public int Id { get; private set; }
        public string Title { get; private set; }
        public int Serial { get; }
        public bool IsClosed { get; private set; }
        public int Rank { get; internal set; }
        public string? Code { get; init; }

        [JsonIgnore(Condition = JsonIgnoreCondition.WhenReading)]
        public string? Stamp { get; set; }
        public List<int> Years { get; private set; } = [];
        public IReadOnlyList<string> Notes { get; private set; } = [];
        public Money Price { get; set; } = new(0, "EUR");
        public Place Place { get; } = new();
        public int AuthorId { get; private set; }
        public Agent Author { get; private set; } = null!;
        public Agent? Closer { get; private set; }
        public int? CheckerId { get; private set; }
        public Agent? Checker { get; set; }
        public ReadOnlyCollection<Topic> Topics => _topics.AsReadOnly();
    }

    private sealed class Money(decimal amount, string currency)
    {
        public decimal Amount { get; private set; } = amount;
        public string Currency { get; private set; } = currency;
        public string? Unit { get; init; }
        public bool IsChecked { get; private set; }
    }

    private sealed class Place
    {
        public string? City { get; set; }
    }

    private sealed record Agent(int Id);

    private sealed class Topic
    {
        private Topic() { }

        public string Id { get; private set; } = "";
        public string? Label { get; private set; }

        public static Topic Named(string label) => new() { Id = label, Label = label };
    }
}
