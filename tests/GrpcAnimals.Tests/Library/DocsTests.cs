using System.Text.RegularExpressions;

namespace GrpcAnimals.Tests;

/// <summary>The manual's task pages show code that is built and tested, and its links lead somewhere.</summary>
public class DocsTests
{
    [Theory]
    [InlineData("access")]
    [InlineData("validation")]
    [InlineData("actions")]
    [InlineData("testing")]
    [InlineData("cors")]
    [InlineData("files")]
    [InlineData("deploy")]
    [InlineData("changes")]
    public void Each_paragraph_of_code_is_in_the_support_desk(string page)
    {
        static string Squeezed(string code) => Regex.Replace(code, @"\s+", " ").Trim();
        var blocks = Regex
            .Matches(
                File.ReadAllText(Path.Combine(Needs.Root, "docs", $"{page}.md")),
                @"(?s)```(?!sh|console|js)\w+(?: file=(\S+))?\n(.*?)```"
            )
            .ToList();

        Assert.NotEmpty(blocks);
        foreach (var (file, code) in blocks.Select(block => (block.Groups[1].Value, block.Groups[2].Value)))
        {
            var source = Squeezed(File.ReadAllText(Path.Combine(Needs.Root, "tests", "samples", "Desk", file)));
            Assert.All(code.Split("\n\n"), paragraph => Assert.Contains(Squeezed(paragraph), source));
        }
    }

    [Fact]
    public void Each_link_leads_to_a_file_and_a_heading()
    {
        static string AnchorOf(string heading) =>
            Regex.Replace(heading.TrimStart('#', ' ').ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-');
        var broken =
            from page in Directory
                .GetFiles(Path.Combine(Needs.Root, "docs"), "*.md")
                .Concat(Directory.GetFiles(Needs.Root, "*.md"))
            from link in Regex.Matches(File.ReadAllText(page), @"\]\((?!https:)([^)#]*)(?:#([^)]+))?\)")
            let target = link.Groups[1].Length == 0
                ? page
                : Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value)
            where
                !Path.Exists(target)
                || (
                    link.Groups[2].Success
                    && !File.ReadLines(target)
                        .Any(line => line.StartsWith('#') && AnchorOf(line) == link.Groups[2].Value)
                )
            select $"{Path.GetFileName(page)} {link.Value}";

        Assert.Equal("", string.Join('\n', broken));
    }
}
