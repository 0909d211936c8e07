namespace GrpcAnimals.Tests;

/// <summary>After <c>import</c>, <c>--key</c> is a column, or the API key of an older script.</summary>
public class KeyOptionTests
{
    private const string File = "Pet ID,class,name,sex\na,Dog,Ash,F";

    [
        Theory,
        InlineData("q"),
        InlineData("dev"),
        InlineData("pwd"),
        InlineData("s3cr3t"),
        InlineData("0123456789abcdefg")
    ]
    public async Task A_word_that_is_no_column_is_the_api_key_with_a_warning_that_does_not_repeat_it(string key)
    {
        await using var host = await TestHost.StartAsync(Store.Memory);

        Ended[] runs =
        [
            await host.RunAsync($"import --key {key}", File),
            await Commands.DryRunAsync(File, "--key", key),
        ];

        Assert.All(runs, run => Assert.Contains("Warning: --key names no column", run.Succeeded().Error));
        Assert.All(runs, run => Assert.DoesNotContain(key, run.Error));
        Assert.Equal(["Ash -"], (await host.RunAsync("list --json")).Show("name", "externalId"));
    }

    [Theory]
    [InlineData("--key \"Pet IDD\"")]
    [InlineData("--key \"Animal No\"")]
    [InlineData("--key número")]
    [InlineData("--key chip --reclassify")]
    [InlineData("--key chip --api-key w")]
    public async Task A_word_that_can_only_be_meant_as_a_column_is_refused(string options)
    {
        await using var host = await TestHost.StartAsync(Store.Memory);

        var refusal = (await host.RunAsync($"import {options}", File)).Failed("--key names no column");

        Assert.EndsWith("--key 'Pet ID'", refusal.Error.TrimEnd());
        Assert.Empty((await host.GetAsync("/animals")).Each("id"));
    }

    [Theory, InlineData("w"), InlineData("client_id")]
    public async Task Any_key_that_opens_the_server_is_taken(string key)
    {
        await using var host = await TestHost.StartAsync(Store.Memory, options => options with { WriteKeys = [key] });

        (await host.RunAsync($"import --key {key}", File)).Succeeded();
        (await host.RunAsync($"--key {key} import --key \"Pet ID\"", File)).Succeeded();

        Assert.Equal(["-", "a"], (await host.RunAsync($"list --json --key {key}")).Show("externalId"));
    }

    [Theory]
    [InlineData("import --key hush", "--key KEY")]
    [InlineData("import --key hush --map clas=class", "--key KEY")]
    [InlineData("import --api-key=hush", "--api-key KEY")]
    [InlineData("--key hush import --key chip --map clas=class", "--key KEY import --key chip")]
    public async Task A_refusal_repeats_no_api_key(string command, string shown)
    {
        var refusal = await Commands.RunAsync([.. command.Split(' '), "--dry-run"], "class\nCat"u8.ToArray());

        Assert.DoesNotContain("hush", refusal.Failed(shown).Error);
    }
}
