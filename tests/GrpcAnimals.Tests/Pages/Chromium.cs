using PuppeteerSharp;

namespace GrpcAnimals.Tests;

/// <summary>One browser for all the classes of tests that are running. It starts with the first tab, and ends with the last class.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private static readonly string[] s_flags =
    [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-features=SpareRendererForSitePerProcess",
        "--disable-smooth-scrolling",
    ];

    private static readonly Lock s_lock = new();
    private static Task<IBrowser>? s_browser;
    private static int s_users;

    /// <summary>Skips the test if the browser or the tools are missing, before it has started anything.</summary>
    public static string Need()
    {
        Needs.NodeTool("buf");
        return Needs.Program("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome");
    }

    /// <summary>A window with cookies and storage of its own.</summary>
    public static async Task<IBrowserContext> OpenAsync()
    {
        Task<IBrowser> browser;
        lock (s_lock)
        {
            Assert.True(s_users > 0, "The class of the test needs the fixture.");
            browser = s_browser ??= Puppeteer.LaunchAsync(
                new()
                {
                    ExecutablePath = Need(),
                    Timeout = 120_000,
                    AcceptInsecureCerts = true,
                    Args = Environment.IsPrivilegedProcess ? [.. s_flags, "--no-sandbox"] : s_flags,
                }
            );
        }

        return await (await browser).CreateBrowserContextAsync();
    }

    public Task InitializeAsync()
    {
        lock (s_lock)
        {
            s_users++;
        }

        return Task.CompletedTask;
    }

    public async Task DisposeAsync()
    {
        Task<IBrowser>? last = null;
        lock (s_lock)
        {
            if (--s_users == 0)
            {
                (last, s_browser) = (s_browser, null);
            }
        }

        if (last is { IsCompletedSuccessfully: true })
        {
            await (await last).DisposeAsync();
        }
    }
}
