using Microsoft.EntityFrameworkCore;
using static GrpcAnimals.Tests.Blog;

namespace GrpcAnimals.Tests;

public class StampTests
{
    [Theory, MemberData(nameof(Saves), MemberType = typeof(Blog))]
    public async Task Timestamps_are_equal_on_insert_and_modified_moves_on_each_real_change(
        Store store,
        bool savesAsync
    )
    {
        using var blog = new Blog(store, savesAsync);
        await blog.SaveAsync(context => context.Add(new Review { Stars = 3 }));

        var same = await blog.ChangeAsync<Review>(review => review.Stars = 3);
        var changed = await blog.ChangeAsync<Review>(review => review.Stars = 4);
        await blog.SaveAsync(context => context.Set<Review>().Single().Stars = 5);

        Assert.Equal((Start, Start), (same.Created, same.Modified));
        Assert.Equal((Start, Start.AddSeconds(2)), (changed.Created, changed.Modified));
        Assert.Equal(changed.Modified.AddMicroseconds(1), blog.Read(context => context.Posts.Single().Modified));
        Assert.NotEqual(same.Etag, changed.Etag);
    }

    [Theory, MemberData(nameof(Saves), MemberType = typeof(Blog))]
    public async Task A_save_from_a_stale_copy_conflicts(Store store, bool savesAsync)
    {
        using var blog = new Blog(store, savesAsync);
        await blog.SaveAsync(context => context.Add(new Review()));
        var stale = blog.Read(context => context.Set<Review>().Single());
        await blog.ChangeAsync<Review>(review => review.Stars = 1);

        await Assert.ThrowsAsync<DbUpdateConcurrencyException>(() =>
            blog.SaveAsync(context => context.Attach(stale).Entity.Stars = 2)
        );
    }

    [Theory, MemberData(nameof(Saves), MemberType = typeof(Blog))]
    public async Task A_monitor_moves_only_when_its_value_changes(Store store, bool savesAsync)
    {
        using var blog = new Blog(store, savesAsync);
        await blog.SaveAsync(context => context.Add(new BookReview()));
        async Task<(int?, int?, int?)> SecondsAfterAsync(Action<Review> change)
        {
            var review = await blog.ChangeAsync(change);
            return (review.StageTime?.Second, review.PublishTime?.Second, review.StarsTime?.Second);
        }

        Assert.Equal((0, null, 0), await SecondsAfterAsync(review => review.Body = "other"));
        Assert.Equal((2, null, 0), await SecondsAfterAsync(review => review.Stage = Stage.InReview));
        Assert.Equal((3, 3, 0), await SecondsAfterAsync(review => review.Stage = Stage.Published));
        Assert.Equal((3, 3, 4), await SecondsAfterAsync(review => (review.Stage, review.Stars) = (Stage.Published, 5)));
        Assert.Equal((5, 3, 4), await SecondsAfterAsync(review => review.Stage = Stage.Draft));
        Assert.Equal(
            (6, 6, 6),
            await SecondsAfterAsync(review => (review.Stage, review.Stars) = (Stage.Published, null))
        );
    }

    [Theory, MemberData(nameof(Saves), MemberType = typeof(Blog))]
    public async Task The_excerpt_follows_the_content(Store store, bool savesAsync)
    {
        using var blog = new Blog(store, savesAsync);
        await blog.SaveAsync(context => context.Add(new Post { Body = "first" }));
        (string? Body, string? Excerpt, bool? HasMore)[] cases =
        [
            ("a\n\nb\n\nc", "a\n\nb", true),
            ("a\r\n\r\nb\r\n\r\nc", "a\n\nb", true),
            ("\n\na\n \n\n\nb\n\n \n", "a\n\nb", false),
            ("a\nstill a\n\nb", "a\nstill a\n\nb", false),
            ("a\n\nb\n\nc\n  <!-- split -->\t\r\nd\n<!-- split -->\ne", "a\n\nb\n\nc", true),
            ("a <!-- split --> b", "a <!-- split --> b", false),
            ("a\n<!-- split -->\n \n<!-- split -->", "a", false),
            ("<!-- split -->\na", "", true),
            ("", "", false),
            (null, null, null),
        ];

        foreach (var expected in cases)
        {
            var post = await blog.ChangeAsync<Post>(post => post.Body = expected.Body);
            Assert.Equal(expected, (post.Body, post.Excerpt, post.HasMore));
        }
    }

    [Theory, MemberData(nameof(Saves), MemberType = typeof(Blog))]
    public async Task A_subclass_can_split_with_its_own_marker_and_count(Store store, bool savesAsync)
    {
        using var blog = new Blog(store, savesAsync);
        await blog.SaveAsync(context => context.Add(new Review { Verdict = "a\n\nb" }));

        Assert.Equal("a", blog.Read(context => context.Set<Review>().Single().VerdictStart));
        Assert.Equal(
            "a\n\nb",
            (await blog.ChangeAsync<Review>(review => review.Verdict = "a\n\nb\n~~\nc")).VerdictStart
        );
    }

    [Fact]
    public void A_context_that_forgets_the_library_is_told_so()
    {
        var options = new DbContextOptionsBuilder().UseSqlite().EnableServiceProviderCaching(false);
        Scratch.AllowManyKinds(options);
        using var context = new Context(options.Options);

        Assert.Contains("Call UseModelUtils", Assert.Throws<InvalidOperationException>(() => context.Model).Message);
    }
}
