using Microsoft.EntityFrameworkCore;
using ModelUtils;
using static GrpcAnimals.Tests.Blog;

namespace GrpcAnimals.Tests;

public class QueryTests
{
    [Theory, Stores(Store.Sqlite, Store.Memory)]
    public async Task Subclasses_are_chosen_with_or_without_their_descendants(Store store)
    {
        using var blog = new Blog(store);
        await blog.SaveAsync(context => context.AddRange(new Post(), new Review(), new BookReview(), new Photo()));
        await using var context = blog.Open();
        static IEnumerable<string> Names(IQueryable<Post> posts) =>
            posts.AsEnumerable().Select(post => post.GetType().Name).Order();

        Assert.Equal(["BookReview", "Photo", "Review"], Names(context.Posts.InstanceOf(typeof(Review), typeof(Photo))));
        Assert.Equal(["Review"], Names(context.Posts.ExactlyOf(typeof(Review))));
        Assert.Equal(["Post"], Names(context.Posts.ExactlyOf(typeof(Post))));
        Assert.Empty(context.Posts.InstanceOf());
    }

    [Theory, Stores(Store.Sqlite, Store.Memory)]
    public async Task Selecting_subclasses_reads_their_columns_and_keeps_every_row(Store store)
    {
        using var blog = new Blog(store);
        await blog.SaveAsync(context =>
            context.AddRange(new BookReview { Stars = 4, Isbn = "1" }, new Photo { Body = "shared", Camera = "x" })
        );
        await using var context = blog.Open();

        var query = context.Posts.SelectSubclasses(context, typeof(Review));

        var (review, photo) = (
            query.AsEnumerable().OfType<BookReview>().Single(),
            query.AsEnumerable().OfType<Photo>().Single()
        );
        Assert.Equal((4, null, "shared", null), (review.Stars, review.Isbn, photo.Body, photo.Camera));
        Assert.DoesNotContain("Camera", query.ToQueryString());
    }

    [Fact]
    public async Task Selecting_subclasses_reads_a_column_once_however_many_classes_have_it()
    {
        using var scratch = new Scratch();
        await using var context = new Counting(scratch.Configure(new()).Options);
        await context.Database.EnsureCreatedAsync();
        context.AddRange(new Post(), new Review(), new BookReview(), new Photo(), new Photo());
        await context.SaveChangesAsync();

        var posts = await context.Set<Post>().SelectSubclasses(context).ToListAsync();

        Assert.Equal((5, 5), (posts.Distinct().Count(), Counting.Reads));
    }

    [Theory, Stores(Store.Sqlite, Store.Memory)]
    public async Task A_time_frame_includes_both_ends_and_null_is_open(Store store)
    {
        using var blog = new Blog(store);
        var (from, until) = (Start.AddSeconds(1), Start.AddSeconds(2));
        await blog.SaveAsync(context =>
            context.AddRange(
                new Post(),
                new Post { From = from },
                new Post { Until = until },
                new Post { From = from, Until = until }
            )
        );
        var current = new NamedQuery<Post>("current")
            .During(post => post.From, post => post.Until)
            .OrderBy(post => post.Id);
        int[] IdsAt(DateTime now)
        {
            blog.Clock.SetUtcNow(now);
            return blog.Read(context => current.Apply(context.Posts, blog.Clock).Select(post => post.Id).ToArray());
        }

        Assert.Equal([1, 3], IdsAt(from.AddMicroseconds(-1)));
        Assert.Equal([1, 2, 3, 4], IdsAt(from));
        Assert.Equal([1, 2, 3, 4], IdsAt(until));
        Assert.Equal([1, 2], IdsAt(until.AddMicroseconds(1)));
    }

    [Theory, Stores(Store.Sqlite, Store.Memory)]
    public async Task Named_queries_compose_their_filters_and_orders(Store store)
    {
        using var blog = new Blog(store);
        await blog.SaveAsync(context =>
            context.AddRange(
                new Post { Stage = Stage.InReview, Body = "a" },
                new Post { Stage = Stage.InReview, Body = "b" },
                new Post { Stage = Stage.InReview, Body = "b" },
                new Post { Stage = Stage.InReview },
                new Post { Body = "c" }
            )
        );
        var waiting = Choices.Queries((Post post) => post.Stage)[Stage.InReview];
        var written = new NamedQuery<Post>("written")
            .Where(post => post.Body != null)
            .Where((post, now) => post.Created <= now)
            .OrderBy(post => post.Body, descending: true);

        var both = waiting.And(written).OrderBy(post => post.Id, descending: true);

        Assert.Equal("in_review", both.Name);
        Assert.Equal(
            [3, 2, 1],
            blog.Read(context => both.Apply(context.Posts, blog.Clock).Select(post => post.Id).ToArray())
        );
        Assert.Equal(4, blog.Read(context => waiting.Apply(context.Posts, blog.Clock).Count()));
    }

    [Fact]
    public async Task A_choice_has_a_label_and_is_stored_by_name()
    {
        using var blog = new Blog(Store.Sqlite);

        await blog.SaveAsync(context => context.Add(new Post { Stage = Stage.InReview }));

        Assert.Equal(
            ["InReview"],
            blog.Read(context => context.Database.SqlQuery<string>($"SELECT Stage FROM Posts").ToList())
        );
        Assert.Equal(
            ["Draft", "Waiting for review", "Published"],
            Enum.GetValues<Stage>().Select(stage => stage.Label())
        );
    }

    private sealed class Counting(DbContextOptions options) : DbContext(options)
    {
        public static int Reads { get; private set; }

        protected override void OnModelCreating(ModelBuilder modelBuilder) =>
            modelBuilder
                .Entity<Post>()
                .HasSubclasses()
                .Property(post => post.Stage)
                .HasConversion(stage => (int)stage + 1, number => Count(number));

        private static Stage Count(int number)
        {
            Reads++;
            return (Stage)(number - 1);
        }
    }
}
