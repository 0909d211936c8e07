using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using PuppeteerSharp;

namespace GrpcAnimals.Tests;

/// <summary>A tab in Chromium. It ends with a failure if a script failed, the policy stopped something, or another server was asked.</summary>
internal sealed class Tab(IBrowserContext window, IPage page, Uri[] servers) : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _faults = [];

    public IPage Page => page;

    public static Task<Tab> OpenAsync(RestHost host, string path) => OpenAsync(host.Rest, path);

    /// <param name="server">Has the page.</param>
    /// <param name="path">Leads from there.</param>
    /// <param name="others">The other servers that the tab may go to.</param>
    public static Task<Tab> OpenAsync(Uri server, string path, params Uri[] others) =>
        OpenAsync(server, path, others, isLive: false);

    /// <summary>Only here do tables follow others' writes. Elsewhere one could be redrawn between finding a button and clicking it.</summary>
    public static Task<Tab> OpenLiveAsync(RestHost host, string path) => OpenAsync(host.Rest, path, [], isLive: true);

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
        var found = await FindAsync(
            """
            (text, within) => [...(document.querySelector('dialog[open]')?.querySelectorAll('a, button, label, summary')
                ?? document.querySelectorAll(`${within} :is(a, button, label, summary)`))]
              .find(found => !found.disabled && (found.ariaLabel ?? found.textContent) === text)
            """,
            text,
            within
        );
        await found.EvaluateFunctionAsync("found => found.scrollIntoView({ block: 'center' })");
        await found.ClickAsync();
    }

    /// <summary>Ticks or unticks a box, by the keyboard.</summary>
    public async Task ToggleAsync(string selector) => await (await SelectAsync(selector)).PressAsync("Space");

    /// <summary>Replaces the text of an input, as pasting would.</summary>
    public async Task TypeAsync(string selector, string text)
    {
        await (await SelectAsync(selector)).EvaluateFunctionAsync("input => { input.focus(); input.select(); }");
        await (text.Length == 0 ? page.Keyboard.PressAsync("Delete") : page.Keyboard.SendCharacterAsync(text));
    }

    public async Task ChooseAsync(string selector, string value) =>
        await (await SelectAsync(selector)).SelectAsync(value);

    /// <summary>Goes to another view of the page, and waits until that is drawn.</summary>
    public async Task GoAsync(string view)
    {
        await page.EvaluateFunctionAsync("view => { location.hash = `/${view}`; }", view);
        await SelectAsync("main");
    }

    public async Task GiveKeyAsync(string key)
    {
        await TypeAsync("dialog[open] [name=key]", key);
        await ClickAsync("Use key");
    }

    public async Task GiveHeadersAsync(string lines)
    {
        await (await SelectAsync("dialog[open] details")).EvaluateFunctionAsync("more => { more.open = true; }");
        await TypeAsync("[name=headers]", lines);
        await ClickAsync("Use key");
        await ShowsAsync("dialog");
    }

    /// <summary>The server gets the next call with this method, and the page a gateway's time-out.</summary>
    public Task LoseNextAnswerAsync(string method) =>
        ChangeNextAnswerAsync(method, "new Response('', { status: 504 })");

    /// <summary>The next read is answered with this in place of the server's answer.</summary>
    public Task RefuseNextReadAsync(int status, string body) =>
        ChangeNextAnswerAsync("GET", $"new Response(JSON.stringify({body}), {{ status: {status} }})");

    /// <summary>The page gets the answer to the next such call only after <c>release()</c>.</summary>
    public async Task HoldNextAnswerAsync(string method)
    {
        await page.EvaluateExpressionAsync("void (window.released = new Promise(done => window.release = done))");
        await ChangeNextAnswerAsync(method, "released.then(() => answer)");
    }

    /// <summary>Checks the view with axe-core, on a phone and dark, then wide and light. The pictures go beside the tests.</summary>
    public async Task CheckAsync(string view, [CallerMemberName] string test = "")
    {
        var folder = Directory.CreateDirectory(Path.Combine(AppContext.BaseDirectory, "screenshots")).FullName;
        if (await page.EvaluateExpressionAsync<bool>("!window.axe"))
        {
            var axe = Path.Combine(Needs.Root, "tests", "clients", "node_modules", "axe-core", "axe.min.js");
            await page.EvaluateExpressionAsync(await File.ReadAllTextAsync(axe));
        }

        foreach (var (width, height, scheme) in new[] { (360, 664, "dark"), (1280, 800, "light") })
        {
            await page.SetViewportAsync(new() { Width = width, Height = height });
            await page.EmulateMediaFeaturesAsync([
                new() { MediaFeature = MediaFeature.PrefersColorScheme, Value = scheme },
            ]);
            var found = await page.EvaluateExpressionAsync<string[]>(
                """
                axe.run({ preload: false }).then(({ violations }) => [
                  ...violations.flatMap(rule => rule.nodes.map(node => `${rule.id}: ${node.html} ${node.failureSummary}`)),
                  ...document.documentElement.scrollWidth > innerWidth ? ['It is wider than the window.'] : [],
                  ...[...document.querySelectorAll('dialog .actions button')].filter(button => {
                    const { x, width, bottom } = button.getBoundingClientRect();
                    return document.elementFromPoint(x + width / 2, bottom - 2) !== button;
                  }).map(button => `${button.textContent} is out of view.`)])
                """
            );
            await page.ScreenshotAsync(Path.Combine(folder, $"{view}-{scheme}.png"));
            Assert.True(found.Length == 0, $"{test}, {view}, {scheme}:\n{string.Join('\n', found)}");
        }
    }

    /// <summary>Runs the line that is shown for curl or grpcurl in a shell, and gives its first answer.</summary>
    public async Task<JsonNode> RunLineAsync(string tool, params (string Name, string Value)[] variables)
    {
        var line = (await TextsAsync($"[data-tool={tool}]"))[^1];
        var run = await Shell.RunAsync(
            ".",
            [Needs.Program("bash"), "-c", Needs.FindProgram("grpcurl") is null ? ThroughBuf(line) : line],
            [("BUF", Needs.NodeTool("buf")), ("no_proxy", "*"), .. variables]
        );

        // curl succeeds whatever the server answers.
        Assert.False(run.Succeeded().Out.Contains("google.rpc.ErrorInfo"), run.Out);
        var answers = new System.Text.Json.Utf8JsonReader(
            System.Text.Encoding.UTF8.GetBytes(run.Out + "{}"),
            new() { AllowMultipleValues = true }
        );
        return JsonNode.Parse(ref answers)!;
    }

    public async ValueTask DisposeAsync()
    {
        await window.CloseAsync();
        Assert.Empty(_faults);
    }

    /// <summary>Has buf stand in for grpcurl. It takes a mask as protobuf's JSON has it, and grpcurl as an object.</summary>
    private static string ThroughBuf(string line) =>
        """
            grpcurl() {
              local scheme=https clear=
              if [ "$1" = -plaintext ]; then shift; scheme=http clear=--http2-prior-knowledge; fi
              "$BUF" curl --protocol grpc $clear "${@:1:$#-2}" "$scheme://${@: -2:1}/${@: -1}"
            }

            """
        + System.Text.RegularExpressions.Regex.Replace(line, """\{"paths":\["(.*?)"\]\}""", mask =>
            $"\"{string.Join(',', mask.Groups[1].Value.Split("\",\"").Select(Humanizer.InflectorExtensions.Camelize))}\""
        );

    private Task<IElementHandle> SelectAsync(string selector) =>
        FindAsync("selector => document.querySelector(selector)", selector);

    /// <summary>Waits for an element that a user could act on: none of a view that is about to be replaced, or is being saved.</summary>
    private async Task<IElementHandle> FindAsync(string find, params object[] arguments) =>
        (IElementHandle)
            await page.WaitForFunctionAsync(
                $$"""
                (...given) => {
                  const found = ({{find}})(...given);
                  const isReplaced = document.querySelector('body.app') && document.documentElement.dataset.heard !== location.hash
                    || document.querySelector('main[aria-busy=true], dialog:not([open])');
                  return found && !found.closest('[inert]') && (found.closest('dialog[open]') || !isReplaced) && found;
                }
                """,
                new WaitForFunctionOptions { PollingInterval = 10 },
                arguments
            );

    private Task ChangeNextAnswerAsync(string method, string change) =>
        page.EvaluateExpressionAsync(
            $$"""
            void (real => window.fetch = (url, options) => options.method !== '{{method}}' || String(url).includes(':watch')
              ? real(url, options)
              : (window.fetch = real)(url, options).then(answer => {{change}}))(window.fetch)
            """
        );

    private static async Task<Tab> OpenAsync(Uri server, string path, Uri[] others, bool isLive)
    {
        var window = await Chromium.OpenAsync();
        var tab = new Tab(window, await window.NewPageAsync(), [server, .. others]);
        await tab.WatchAsync();
        if (!isLive)
        {
            await tab.Page.EvaluateExpressionOnNewDocumentAsync(
                """
                void (real => window.fetch = (url, options) => String(url).includes(':watch')
                  ? Promise.resolve(new Response('', { status: 501 }))
                  : real(url, options))(window.fetch)
                """
            );
        }

        await tab.Page.GoToAsync($"{server}{path}");
        return tab;
    }

    private async Task WatchAsync()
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
            if (
                new Uri(sent.Request.Url) is { Scheme: "http" or "https" } address
                && !servers.Any(server => server.Authority == address.Authority)
            )
            {
                _faults.Enqueue($"It asked for {address}");
            }
        };

        // The page hears of a new address a moment after the click that leads there.
        await page.EvaluateExpressionOnNewDocumentAsync(
            """
            for (const event of ['DOMContentLoaded', 'hashchange']) {
              addEventListener(event, () => setTimeout(() => document.documentElement.dataset.heard = location.hash));
            }
            """
        );
        await page.SetViewportAsync(new() { Width = 1280, Height = 800 });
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
