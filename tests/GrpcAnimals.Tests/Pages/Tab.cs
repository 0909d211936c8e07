using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using PuppeteerSharp;

namespace GrpcAnimals.Tests;

/// <summary>A tab in Chromium. It ends with a failure if a script failed, the policy stopped something, or another server was asked.</summary>
internal sealed class Tab(IBrowser browser, IPage page, Uri server) : IAsyncDisposable
{
    private static readonly string[] s_flags =
    [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ];

    private readonly ConcurrentQueue<string> _faults = [];

    public IPage Page => page;

    /// <summary>Skips the test if the browser or the tools are missing, before it has started anything.</summary>
    public static string Need()
    {
        Needs.NodeTool("buf");
        return Needs.Program("chromium", "chromium-browser", "google-chrome");
    }

    public static async Task<Tab> OpenAsync(RestHost host, string path)
    {
        var browser = await Puppeteer.LaunchAsync(
            new()
            {
                ExecutablePath = Need(),
                Timeout = 120_000,
                Args = Environment.IsPrivilegedProcess ? [.. s_flags, "--no-sandbox"] : s_flags,
            }
        );
        var tab = new Tab(browser, (await browser.PagesAsync())[0], host.Rest);
        try
        {
            await tab.WatchAsync();
            await tab.Page.GoToAsync($"{host.Rest}{path}");
            return tab;
        }
        catch
        {
            await browser.DisposeAsync();
            throw;
        }
    }

    /// <summary>A selector for the input of a field, such as <c>origin.city</c> or <c>parts.[0].name</c>.</summary>
    public static string Input(string path) => $"{Field(path)} :is(input, select, textarea)";

    public static string Field(string path) =>
        string.Join(' ', path.Split('.').Select(step => $"[data-step='{step}']"));

    public Task<string[]> TextsAsync(string selector) =>
        page.EvaluateFunctionAsync<string[]>(
            "selector => [...document.querySelectorAll(selector)].map(found => found.matches('input, select, textarea') ? found.value : found.textContent)",
            selector
        );

    /// <summary>Waits until what matches has just these texts or values.</summary>
    public Task ShowsAsync(string selector, params string[] expected) =>
        UntilAsync(selector, texts => Assert.Equal(expected, texts));

    public Task MentionsAsync(string selector, string part) =>
        UntilAsync(selector, texts => Assert.Contains(part, string.Join('\n', texts)));

    /// <summary>Clicks the first link, button or label that has this text, in the dialog if one is open.</summary>
    public async Task ClickAsync(string text, string within = "body")
    {
        var found = await page.WaitForFunctionAsync(
            """
            (text, within) => [...document.querySelector('dialog[open]')?.querySelectorAll('button, label, summary')
                ?? document.querySelectorAll(`${within}:not(:has(main[aria-busy=true]), [aria-busy=true] *) :is(a, button, label, summary)`)]
              .find(found => (found.ariaLabel ?? found.textContent) === text)
            """,
            text,
            within
        );
        await found.EvaluateFunctionAsync("found => found.scrollIntoView({ block: 'center' })");
        await ((IElementHandle)found).ClickAsync();
    }

    /// <summary>Replaces the text of an input, as pasting would.</summary>
    public async Task TypeAsync(string selector, string text)
    {
        await (await page.WaitForSelectorAsync(selector)).EvaluateFunctionAsync(
            "input => { input.focus(); input.select(); }"
        );
        await (text.Length == 0 ? page.Keyboard.PressAsync("Delete") : page.Keyboard.SendCharacterAsync(text));
    }

    public async Task ChooseAsync(string selector, string value) =>
        await (await page.WaitForSelectorAsync(selector)).SelectAsync(value);

    /// <summary>Checks the view with axe-core, wide and light, then narrow and dark. The pictures go beside the tests.</summary>
    public async Task CheckAsync(string view, [CallerMemberName] string test = "")
    {
        var folder = Directory.CreateDirectory(Path.Combine(AppContext.BaseDirectory, "screenshots")).FullName;
        if (await page.EvaluateExpressionAsync<bool>("!window.axe"))
        {
            var axe = Path.Combine(Needs.Root, "tests", "clients", "node_modules", "axe-core", "axe.min.js");
            await page.EvaluateExpressionAsync(await File.ReadAllTextAsync(axe));
        }

        foreach (var (width, scheme) in new[] { (360, "dark"), (1280, "light") })
        {
            await page.SetViewportAsync(new() { Width = width, Height = 800 });
            await page.EmulateMediaFeaturesAsync([
                new() { MediaFeature = MediaFeature.PrefersColorScheme, Value = scheme },
            ]);
            var found = await page.EvaluateExpressionAsync<string[]>(
                """
                axe.run({ preload: false }).then(({ violations }) => [
                  ...violations.flatMap(rule => rule.nodes.map(node => `${rule.id}: ${node.html} ${node.failureSummary}`)),
                  ...document.documentElement.scrollWidth > innerWidth ? ['It is wider than the window.'] : []])
                """
            );
            await page.ScreenshotAsync(Path.Combine(folder, $"{view}-{scheme}.png"));
            Assert.True(found.Length == 0, $"{test}, {view}, {scheme}:\n{string.Join('\n', found)}");
        }
    }

    /// <summary>Runs the line that is shown for curl or grpcurl in a shell.</summary>
    public async Task<JsonNode> RunLineAsync(string tool, string key = "")
    {
        var line = (await TextsAsync($"[data-tool={tool}]"))[^1];
        var run = await Shell.RunAsync(
            ".",
            [Needs.Program("bash"), "-c", Needs.FindProgram("grpcurl") is null ? ThroughBuf(line) : line],
            ("BUF", Needs.NodeTool("buf")),
            ("KEY", key),
            ("no_proxy", "*")
        );

        // curl succeeds whatever the server answers.
        Assert.False(run.Succeeded().Out.Contains("google.rpc.ErrorInfo"), run.Out);
        return JsonNode.Parse(run.Out is [] ? "{}" : run.Out)!;
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        Assert.Empty(_faults);
    }

    /// <summary>Has buf stand in for grpcurl. It takes a mask as protobuf's JSON has it, and grpcurl as an object.</summary>
    private static string ThroughBuf(string line) =>
        """
            grpcurl() {
              shift; local options=("${@:1:$#-2}")
              "$BUF" curl --protocol grpc --http2-prior-knowledge "${options[@]}" "http://${@: -2:1}/${@: -1}"
            }

            """
        + System.Text.RegularExpressions.Regex.Replace(line, """\{"paths":\["(.*?)"\]\}""", mask =>
            $"\"{string.Join(',', mask.Groups[1].Value.Split("\",\"").Select(Humanizer.InflectorExtensions.Camelize))}\""
        );

    private Task WatchAsync()
    {
        page.DefaultTimeout = page.DefaultNavigationTimeout = 60_000;
        page.PageError += (_, failed) => _faults.Enqueue(failed.Message);
        page.Dialog += (_, asked) => asked.Dialog.Accept();
        page.Console += (_, logged) =>
        {
            // Chromium logs each refusal of the API, too.
            if (
                logged.Message is { Type: ConsoleType.Error, Text: var text }
                && !text.Contains("Failed to load resource")
            )
            {
                _faults.Enqueue(text);
            }
        };
        page.Request += (_, sent) =>
        {
            if (new Uri(sent.Request.Url) is { Scheme: "http" or "https" } address && !server.IsBaseOf(address))
            {
                _faults.Enqueue($"It asked for {address}");
            }
        };
        return page.SetViewportAsync(new() { Width = 1280, Height = 800 });
    }

    private async Task UntilAsync(string selector, Action<string[]> check)
    {
        var limit = DateTime.UtcNow.AddSeconds(60);
        while (true)
        {
            try
            {
                check(await TextsAsync(selector));
                return;
            }
            catch (Exception) when (DateTime.UtcNow < limit && _faults.IsEmpty)
            {
                await Task.Delay(20);
            }
        }
    }
}
