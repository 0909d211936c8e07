using System.ComponentModel.DataAnnotations;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Time.Testing;
using ModelUtils;

namespace GrpcAnimals.Tests;

/// <summary>A small hierarchy that uses every behaviour, on a database of its own with a fake clock.</summary>
internal sealed class Blog : IDisposable
{
    public static readonly DateTime Start = new(2030, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly Scratch _scratch;
    private readonly bool _savesAsync;

    public Blog(Store store, bool savesAsync = true)
    {
        (_scratch, _savesAsync) = (new(store), savesAsync);
        using var context = Open();
        context.Database.EnsureCreated();
    }

    public enum Stage
    {
        Draft,

        [Display(Name = "Waiting for review")]
        InReview,
        Published,
    }

    public static TheoryData<Store, bool> Saves =>
        new()
        {
            { Store.Sqlite, true },
            { Store.Sqlite, false },
            { Store.Memory, true },
            { Store.Memory, false },
        };

    public FakeTimeProvider Clock { get; } = new(Start);

    public Context Open() => new(_scratch.Configure(new()).UseModelUtils(Clock).Options);

    /// <summary>Makes a change on a fresh context and saves it.</summary>
    public async Task SaveAsync(Action<Context> change)
    {
        await using var context = Open();
        change(context);
        _ = _savesAsync ? await context.SaveChangesAsync() : context.SaveChanges();
    }

    /// <summary>A second later, changes the only post, and reads it back.</summary>
    public async Task<T> ChangeAsync<T>(Action<T> change)
        where T : Post
    {
        Clock.Advance(TimeSpan.FromSeconds(1));
        await SaveAsync(context => change(context.Set<T>().Single()));
        return Read(context => context.Set<T>().Single());
    }

    public T Read<T>(Func<Context, T> read)
    {
        using var context = Open();
        return read(context);
    }

    public void Dispose() => _scratch.Dispose();

    public class Post
    {
        public int Id { get; set; }
        public Stage Stage { get; set; }
        public string? Body { get; set; }
        public string? Excerpt { get; set; }
        public bool? HasMore { get; set; }
        public DateTime? From { get; set; }
        public DateTime? Until { get; set; }
        public DateTime? StageTime { get; set; }
        public DateTime? PublishTime { get; set; }
        public DateTime Created { get; set; }
        public DateTime Modified { get; set; }
        public DateTime? Deleted { get; set; }
        public string Etag { get; set; } = "";
        public List<Comment> Comments { get; } = [];
    }

    public class Review : Post
    {
        public int? Stars { get; set; }
        public DateTime? StarsTime { get; set; }
        public string? Verdict { get; set; }
        public string? VerdictStart { get; set; }
        public bool? VerdictGoesOn { get; set; }
    }

    public sealed class BookReview : Review
    {
        public string? Isbn { get; set; }
    }

    public sealed class Photo : Post
    {
        public string? Camera { get; set; }
    }

    public sealed class Comment
    {
        public int Id { get; set; }
        public int PostId { get; set; }
    }

    public sealed class Context(DbContextOptions options) : DbContext(options)
    {
        public DbSet<Post> Posts => Set<Post>();

        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            modelBuilder
                .Entity<Post>()
                .HasSubclasses()
                .HasTimestamps(post => post.Created, post => post.Modified)
                .HasEtag(post => post.Etag)
                .HasSoftDelete(post => post.Deleted)
                .HasChoice(post => post.Stage)
                .HasMonitor(post => post.StageTime, post => post.Stage)
                .HasMonitor(post => post.PublishTime, post => post.Stage, Stage.Published)
                .HasSplitText(post => post.Body, post => post.Excerpt, post => post.HasMore);
            modelBuilder
                .Entity<Review>()
                .HasMonitor(review => review.StarsTime, review => review.Stars)
                .HasSplitText(
                    review => review.Verdict,
                    review => review.VerdictStart,
                    review => review.VerdictGoesOn,
                    marker: "~~",
                    paragraphs: 1
                );
        }
    }
}
