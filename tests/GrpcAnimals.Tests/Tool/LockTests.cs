using System.ComponentModel.DataAnnotations;

namespace GrpcAnimals.Tests;

/// <summary>What the proto tool tells by its lock: what now breaks callers, and which comments are its own.</summary>
public class LockTests
{
    [Fact]
    public async Task Each_stricter_demand_is_refused_until_it_is_accepted()
    {
        using var folder = await StartAsync();

        var refusal = await folder.RefusalAsync(Surveys.Of<Strict.Ticket>());

        Assert.Equal(
            [
                "These changes break callers that work today:",
                "  Ticket.title is now required, so a create or a PUT that leaves it out fails.",
                "  Ticket.title may now have a length of at most 10, so a longer one fails.",
                "  Ticket.note is now required, so a create or a PUT that leaves it out fails.",
                "  Ticket.note must now pass [RegularExpression([a-z]+)], so another value fails.",
                "  Ticket.rank must now be at least 1, so a smaller one fails.",
                "  Ticket.rank may now be at most 5, so a larger one fails.",
                "  Ticket.queue_id is now required, so a create or a PUT that leaves it out fails.",
                "  Ticket.code is now required, so a create or a PUT that leaves it out fails.",
                "Undo them, or give a required property an initial value. To go ahead, add: --accept-breaks",
            ],
            refusal.Split(Environment.NewLine)
        );
        await folder.UpdateAsync(Surveys.Of<Strict.Ticket>(), new() { AcceptsBreaks = true });
        Assert.Equal(8, folder.Changes.Count(line => line.StartsWith("! ", StringComparison.Ordinal)));
        Assert.False(await folder.UpdateAsync(Surveys.Of<Strict.Ticket>()));
    }

    [Fact]
    public async Task An_initial_value_a_wider_limit_and_a_field_that_callers_cannot_send_break_nothing()
    {
        using var folder = await StartAsync();

        await folder.UpdateAsync(Surveys.Of<Gentle.Ticket>());

        Assert.Equal(
            ["id", "title", "note", "rank", "queue_id", "etag", "code", "stamp"],
            await folder.FieldsAsync("Ticket")
        );
    }

    [Fact]
    public async Task A_rename_does_not_hide_a_new_demand()
    {
        using var folder = await StartAsync();

        var refusal = await folder.RefusalAsync(
            Surveys.Of<Renamed.Ticket>(),
            new() { Renamed = ["Ticket.Note=Remark"] }
        );

        Assert.Contains("Ticket.remark is now required", refusal);
    }

    [Fact]
    public async Task With_no_lock_written_fields_are_taken_as_they_are()
    {
        using var folder = await StartAsync();
        folder.Lock = null;

        await folder.UpdateAsync(Surveys.Of<Strict.Ticket>(), new() { Excluded = ["Ticket.Code"] });

        Assert.Contains("\"shop.v1.Ticket.3\": {\"demands\":{\"isRequired\":true,", folder.Lock);
        Assert.Contains("// What is wrong. At most 20 characters.", folder.Text);
    }

    [Fact]
    public async Task A_lock_with_the_marks_of_a_merge_is_refused()
    {
        using var folder = await StartAsync();
        folder.Lock = folder.Lock!.Replace("{\n", "{\n<<<<<<< HEAD\n");

        Assert.StartsWith(
            "protohierarchy.lock cannot be read at line 3.",
            await folder.RefusalAsync(Surveys.Of<Loose.Ticket>())
        );
    }

    [Fact]
    public async Task A_comment_follows_the_entity_unless_it_was_edited_in_the_proto()
    {
        using var folder = await StartAsync();
        folder.Text = folder.Text.Replace("// Higher is sooner.", "// Our own words.");

        await folder.UpdateAsync(Surveys.Of<Gentle.Ticket>());

        Assert.Contains("// A request for help.\nmessage Ticket {", folder.Text);
        Assert.Contains("  // In one line. At most 30 characters.\n  optional string title = 2;", folder.Text);
        Assert.Contains("  // For the staff.\n  optional string note = 3;", folder.Text);
        Assert.Contains("  // Our own words.\n  optional int32 rank = 4;", folder.Text);
        Assert.Equal(
            ["Ticket.rank keeps the comment that you gave it. The entity now says: Lower is sooner."],
            folder.Warnings
        );
        Assert.False(await folder.UpdateAsync(Surveys.Of<Gentle.Ticket>()));
        Assert.Empty(folder.Warnings);
    }

    private static async Task<ProtoFolder> StartAsync()
    {
        var folder = new ProtoFolder();
        await folder.UpdateAsync(Surveys.Of<Loose.Ticket>(), new() { Entities = ["Ticket"] });
        return folder;
    }

    private sealed record Queue(int Id);

    private static class Loose
    {
        /// <summary>A question.</summary>
        internal sealed class Ticket
        {
            public int Id { get; set; }

            /// <summary>What is wrong.</summary>
            [MaxLength(20)]
            public string? Title { get; set; }
            public string? Note { get; set; }

            /// <summary>Higher is sooner.</summary>
            public int? Rank { get; set; }
            public Queue? Queue { get; set; }
        }
    }

    private static class Strict
    {
        internal sealed class Ticket
        {
            public int Id { get; set; }

            [Required, MaxLength(10)]
            public string? Title { get; set; }

            [RegularExpression("[a-z]+")]
            public required string Note { get; set; }

            [Range(1, 5)]
            public int? Rank { get; set; }
            public required Queue Queue { get; set; }
            public required string Code { get; set; }
        }
    }

    private static class Gentle
    {
        /// <summary>A request for help.</summary>
        internal sealed class Ticket
        {
            public int Id { get; set; }

            /// <summary>In one line.</summary>
            [MaxLength(30)]
            public string? Title { get; set; }

            /// <summary>For the staff.</summary>
            public string Note { get; set; } = "";

            /// <summary>Lower is sooner.</summary>
            public int Rank { get; set; }
            public Queue? Queue { get; set; }

            [MaxLength(3)]
            public string Code { get; set; } = "new";
            public string Stamp { get; private set; } = null!;
        }
    }

    private static class Renamed
    {
        internal sealed record Ticket(int Id, string? Title, string Remark, int? Rank)
        {
            public Queue? Queue { get; set; }
        }
    }
}
