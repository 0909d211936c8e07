using Microsoft.EntityFrameworkCore;
using ModelUtils;
using static GrpcAnimals.Tests.Blog;

namespace GrpcAnimals.Tests;

public class SoftDeleteTests
{
    [Theory, MemberData(nameof(Saves), MemberType = typeof(Blog))]
    public async Task Remove_hides_a_row_until_it_is_restored_or_purged(Store store, bool savesAsync)
    {
        using var blog = new Blog(store, savesAsync);
        await blog.SaveAsync(context => context.Add(new Review { Stars = 2 }));
        blog.Clock.Advance(TimeSpan.FromSeconds(1));

        await blog.SaveAsync(context => context.Remove(context.Posts.Single()));
        var deleted = blog.Read(context => context.Set<Review>().IncludeDeleted().Single());
        Assert.Equal((Start.AddSeconds(1), Start.AddSeconds(1), 2), (deleted.Deleted, deleted.Modified, deleted.Stars));
        Assert.Equal(0, blog.Read(context => context.Set<Review>().Count()));

        await blog.SaveAsync(context => context.Restore(deleted));
        Assert.Null(blog.Read(context => context.Posts.Single().Deleted));

        await blog.SaveAsync(context => context.Purge(context.Posts.Single()));
        Assert.Equal(0, blog.Read(context => context.Posts.IncludeDeleted().Count()));
    }

    [Theory, MemberData(nameof(Saves), MemberType = typeof(Blog))]
    public async Task Remove_does_not_cascade(Store store, bool savesAsync)
    {
        using var blog = new Blog(store, savesAsync);
        await blog.SaveAsync(context => context.Add(new Post { Comments = { new() } }));

        await blog.SaveAsync(context => context.Remove(context.Posts.Include(post => post.Comments).Single()));

        Assert.Equal(1, blog.Read(context => context.Set<Comment>().Single().PostId));
    }

    [Theory, Stores(Store.Sqlite, Store.Memory)]
    public async Task A_bulk_delete_marks_the_live_matches_only(Store store)
    {
        using var blog = new Blog(store);
        await blog.SaveAsync(context => context.AddRange(new Photo(), new Photo { Deleted = Start }, new Post()));
        blog.Clock.Advance(TimeSpan.FromSeconds(5));
        await using var context = blog.Open();

        var count = await context.RemoveAllAsync(context.Set<Photo>().IncludeDeleted());

        Assert.Equal(1, count);
        Assert.Equal(
            [(5, 5), (0, 0), (null, 0)],
            blog.Read(fresh => fresh.Posts.IncludeDeleted().OrderBy(post => post.Id).ToList())
                .OrderBy(post => post is not Photo)
                .Select(post => (post.Deleted?.Second, post.Modified.Second))
        );
    }

    [Fact]
    public async Task ExecuteDelete_purges_only_when_asked_to_see_deleted_rows()
    {
        using var blog = new Blog(Store.Sqlite);
        await blog.SaveAsync(context => context.Add(new Post()));
        await using var context = blog.Open();

        Assert.Contains(
            "RemoveAllAsync",
            Assert.Throws<InvalidOperationException>(() => context.Posts.ExecuteDelete()).Message
        );
        await Assert.ThrowsAsync<InvalidOperationException>(() =>
            context.Posts.Where(post => post.Id > 0).ExecuteDeleteAsync()
        );
        Assert.Throws<InvalidOperationException>(() => context.Posts.IgnoreQueryFilters(["Tenant"]).ExecuteDelete());
        Assert.Equal(1, await context.Posts.IncludeDeleted().ExecuteDeleteAsync());
    }
}
