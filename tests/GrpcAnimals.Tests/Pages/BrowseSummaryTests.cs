using System.Security.Cryptography;
using System.Web;
using GrpcAnimals.Tests.Ledger;

namespace GrpcAnimals.Tests;

/// <summary>The summary of a list in /browse, in Chromium.</summary>
public class BrowseSummaryTests : IClassFixture<Chromium>
{
    private const string Figures = ".totals :is(tbody, tfoot) :is(th, td)";

    public BrowseSummaryTests() => Chromium.Need();

    [SkippableFact]
    public async Task It_totals_the_rows_of_the_list_in_a_chart_and_a_table_that_lead_to_them()
    {
        await using var host = await TestHost.StartAsync();
        await host.SeedAsync(
            """{"class":"Bird","name":"Pip","age":3,"description":"Calm."}""",
            """{"class":"Dog","name":"<b>Rex</b>","age":10,"description":"Calm."}""",
            """{"class":"Dog","name":"{a|Ada}","age":1,"description":"Calm."}""",
            """{"class":"Dog","age":5}""",
            """{"class":"Dog","description":"Calm."}"""
        );
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals?search=calm&filter=age:*");
        await tab.ShowsAsync("tbody th a", "1", "2", "3");
        Assert.False(await tab.Page.EvaluateExpressionAsync<bool>("'echarts' in window"));

        await tab.ClickAsync("Summary");
        await tab.ChooseAsync("#choose-measure", "sum(age)");
        await tab.ShowsAsync(Figures, "Dog", "2", "11", "Bird", "1", "3", "All", "3", "14");
        await tab.ShowsAsync(".chart canvas", "");
        await tab.CheckAsync("summary");
        Assert.Equal(11, (int)(await tab.RunLineAsync("curl"))["groups"]![1]!["sum(age)"]!);
        Assert.Equal(2, (await tab.RunLineAsync("grpcurl"))["groups"]!.AsArray().Count);

        var birds = await tab.Page.EvaluateExpressionAsync<decimal[]>(
            """
            (element => {
              const [chart, { x, y }] = [echarts.getInstanceByDom(element), element.getBoundingClientRect()];
              const [right, down] = chart.convertToPixel('grid', [chart.getOption().series[0].data[1] / 2, 'Bird']);
              return [x + right, y + down];
            })(document.querySelector('.chart'))
            """
        );
        await tab.Page.Mouse.ClickAsync(birds[0], birds[1]);
        await tab.ShowsAsync("#search, #filter, tbody th a", "calm", "age:* AND class = Bird", "1");

        await tab.GoAsync("animals/summary?groupBy=name&measure=avg(age)");
        await tab.ShowsAsync(".totals tbody th", "<b>Rex</b>", "(not set)", "Pip", "{a|Ada}");
        await tab.Page.FocusAsync(".totals tbody a");
        await tab.Page.Keyboard.PressAsync("ArrowDown");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.ShowsAsync("tbody th a", "4", "5");

        await tab.RefuseNextReadAsync(504, "{ message: 'Late.' }");
        await tab.ClickAsync("Summary");
        await tab.MentionsAsync(".notice", "The summary took too long");
        await tab.ClickAsync("Try again");
        await tab.ShowsAsync(Figures, "(not set)", "2", "5", "All", "2", "5");

        // This is the hash of dist/echarts.min.js in the release 6.0.0 on npm.
        Assert.Equal(
            "baa8dfe7e1d9336b98e8986ba7e20ea15e7cdbea1ef42a59d59478632fa45a1d",
            Convert.ToHexStringLower(
                SHA256.HashData(
                    System.Text.Encoding.UTF8.GetBytes((await host.GetAsync("/browse/files/charts/echarts.js")).Text)
                )
            )
        );
        Assert.Contains("Apache License", (await host.GetAsync("/browse/files/charts/LICENSE.txt")).Text);
    }

    [SkippableFact]
    public async Task Each_group_leads_to_exactly_its_rows_whatever_its_key_is_and_too_many_groups_are_explained()
    {
        var rows = new RandomLedger(seed: 1).Entries(60);
        foreach (var (row, name) in rows.Zip(["*", "re*", "*x", "a\"b\\", "two\nlines", "null", "AND"]))
        {
            row.Name = name;
        }

        // On that night St John's went back from 00:01 to 23:01.
        foreach (var (row, minutes) in rows.Zip([29, 30, 31, 89, 90]))
        {
            row.At = new DateTime(2009, 11, 1, 2, 0, 0, DateTimeKind.Utc).AddMinutes(minutes);
        }

        (rows[^1].At, rows[^2].At) = (DateTime.MinValue, DateTime.MaxValue);
        await using var host = await LedgerApp.StartAsync(Store.GuestSqlite, rows);
        await using var tab = await Tab.OpenAsync(host, "browse/#/entries/summary");
        async Task CheckAsync(string key)
        {
            await tab.ChooseAsync("#choose-groupBy", key);
            await tab.ShowsAsync(".totals thead th:first-child, tfoot td", key, "60");
            var links = await tab.Page.EvaluateExpressionAsync<string[]>(
                "[...document.querySelectorAll('.totals tbody a')].map(link => link.hash)"
            );
            var found = new List<string>();
            foreach (var filter in links.Select(link => HttpUtility.ParseQueryString(link.Split('?')[1])["filter"]!))
            {
                var page = await host.GetAsync(
                        $"/entries?pageSize=60&readMask=id&filter={Uri.EscapeDataString(filter)}"
                    )
                    .ExpectAsync(200);
                found.Add($"{page.Each("id").Count}");
            }

            Assert.Equal(
                $"{key}: {string.Join(' ', await tab.TextsAsync(".totals tbody td"))}",
                $"{key}: {string.Join(' ', found)}"
            );
        }

        foreach (
            var key in "class name isPaid stage big amount ratio took note customerId customer.home.city month(due)".Split(
                ' '
            )
        )
        {
            await CheckAsync(key);
        }

        foreach (
            var (zone, key) in new[]
            {
                ("America/St_Johns", "day(at)"),
                ("Asia/Kathmandu", "year(at)"),
                ("America/Sao_Paulo", "day(at)"),
                ("Europe/Zurich", "month(customer.since)"),
            }
        )
        {
            await tab.Page.EmulateTimezoneAsync(zone);
            await CheckAsync(key);
        }

        await tab.MentionsAsync("figcaption", "Each month is in Europe/Zurich.");
        Assert.DoesNotContain(await tab.TextsAsync("#choose-groupBy option"), key =>
            key is "scan" or "customer.card" or "etag"
        );

        // One key of this size is more than an answer may hold.
        await host.UseAsync(
            (Microsoft.EntityFrameworkCore.DbContext context) =>
            {
                context.Add(new Sale { Id = 61, Name = new('x', 5_000_000) });
                return context.SaveChangesAsync();
            }
        );
        await tab.ChooseAsync("#choose-groupBy", "name");
        await tab.MentionsAsync(".notice", "There are too many groups by name.");
    }
}
