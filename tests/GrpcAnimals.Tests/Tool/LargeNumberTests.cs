using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;

namespace GrpcAnimals.Tests;

/// <summary>Which 64-bit fields the proto tool makes strings in JSON.</summary>
public class LargeNumberTests
{
    [Fact]
    public async Task All_are_but_a_counted_key_and_a_number_with_a_range_and_whatever_holds_an_id_follows_it()
    {
        using var folder = new ProtoFolder();

        await folder.UpdateAsync(Surveys.Of<Post>(), new() { Entities = ["Post", "Author"] });

        Assert.Equal(
            [
                "AggregatePostsRequest.author_id",
                "AggregatePostsRequest.fan_id",
                "Author.id",
                "BatchDeleteAuthorsRequest.ids",
                "DeleteAuthorRequest.id",
                "GetAuthorRequest.id",
                "ListPostsRequest.author_id",
                "ListPostsRequest.fan_id",
                "Post.author_id",
                "Post.fan_ids",
                "Post.hashes",
                "Post.views",
                "StreamPostsRequest.author_id",
                "StreamPostsRequest.fan_id",
            ],
            await StringsAsync(folder)
        );
    }

    [Fact]
    public async Task A_written_id_stays_a_number_and_so_is_a_new_foreign_key_to_it()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(Surveys.Of<Post>(), new() { Entities = ["Author"] });
        folder.Text = folder.Text.Replace(" [jstype = JS_STRING]", "");

        await folder.UpdateAsync(Surveys.Of<Post>(), new() { Entities = ["Post"] });

        Assert.Equal(["Post.hashes", "Post.views"], await StringsAsync(folder));
        folder.Text = folder.Text.Replace("int64 id = 1;", "int64 id = 1 [jstype = JS_STRING];");
        await folder.UpdateAsync(Surveys.Of<Post>());
        Assert.Contains(folder.Warnings, line =>
            line.StartsWith("Post.author_id is a number in JSON", StringComparison.Ordinal)
        );
    }

    private static async Task<IEnumerable<string>> StringsAsync(ProtoFolder folder) =>
        (
            from message in (await folder.CompileAsync()).MessageType
            from field in message.Field
            where field.Options?.HasJstype == true
            select $"{message.Name}.{field.Name}"
        ).Order(StringComparer.Ordinal);

    private sealed class Author
    {
        [DatabaseGenerated(DatabaseGeneratedOption.None)]
        public long Id { get; set; }

        [InverseProperty(nameof(Post.Author))]
        public List<Post> Posts { get; } = [];

        [InverseProperty(nameof(Post.Fans))]
        public List<Post> Likes { get; } = [];
    }

    private sealed class Post
    {
        public long Id { get; set; }
        public ulong Views { get; set; }
        public List<long> Hashes { get; set; } = [];

        [Range(0, 1_000_000)]
        public long Words { get; set; }
        public long? ReplyToId { get; set; }
        public Post? ReplyTo { get; set; }
        public long? AuthorId { get; set; }
        public Author? Author { get; set; }
        public List<Author> Fans { get; } = [];
    }
}
