using System.Text.RegularExpressions;
using Google.Protobuf.Reflection;
using GrpcAnimals.Tests.Support;
using Microsoft.AspNetCore.Routing;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace GrpcAnimals.Tests;

/// <summary>Two databases differ only in what a caller may not see, and the same random calls go to both.</summary>
public class NonInterferenceTests
{
    private const string ForUnseenRows = "other rows depend on it";

    private static readonly int s_calls = Effort.Of(500, 10_000);

    [SkippableTheory]
    [InlineData(Store.GuestSqlite, SupportApp.Ann, 1)]
    [InlineData(Store.GuestSqlite, SupportApp.Staff, 2)]
    [InlineData(Store.GuestPostgres, SupportApp.Ann, 3)]
    [InlineData(Store.GuestPostgres, SupportApp.Staff, 4)]
    public async Task A_caller_can_neither_tell_them_apart_nor_change_what_is_hidden(
        Store store,
        string caller,
        int seed
    )
    {
        await using var one = await SupportApp.StartEmptyAsync(store);
        await using var other = await SupportApp.StartEmptyAsync(store);
        SampleHost[] hosts = [one, other];
        RandomDesk[] desks =
        [
            .. hosts.Select(
                (_, place) => new RandomDesk(caller.Split(' ')[1], caller == SupportApp.Staff, (seed * 2) + place)
            ),
        ];
        await Task.WhenAll(hosts.Zip(desks, (host, desk) => host.UseAsync<DbContext, int>(desk.FillAsync)));
        Task<Dictionary<string, string>[]> ReadProtectedAsync() =>
            Task.WhenAll(
                hosts.Zip(desks, (host, desk) =>
                    host.UseAsync<DbContext, Dictionary<string, string>>(desk.ReadProtectedAsync)
                )
            );
        var before = await ReadProtectedAsync();
        var methods = one
            .App.Services.GetRequiredService<EndpointDataSource>()
            .Endpoints.Select(endpoint => endpoint.Metadata.GetMetadata<MethodDescriptor>())
            .OfType<MethodDescriptor>()
            .Distinct()
            .ToList();

        var succeeded = await CallBothAsync(hosts, methods, caller, new(seed));

        Assert.NotEqual(before[0], before[1]);
        foreach (var (was, now) in before.Zip(await ReadProtectedAsync()))
        {
            // The caller may remove its own rows, with all that is in them.
            Assert.DoesNotContain(was, pair =>
                now.GetValueOrDefault(
                    pair.Key,
                    pair.Key.StartsWith("own ", StringComparison.Ordinal) ? pair.Value : "gone"
                ) != pair.Value
            );
        }

        Assert.InRange(succeeded.Count, s_calls / 4, s_calls * 3 / 4);
        Assert.Empty(
            methods
                .Where(method => method.Service.Name == "TicketService")
                .Except(succeeded)
                .Select(method => method.Name)
        );
    }

    private static async Task<List<MethodDescriptor>> CallBothAsync(
        SampleHost[] hosts,
        List<MethodDescriptor> methods,
        string caller,
        RandomRequests random
    )
    {
        using var first = hosts[0].Channel();
        using var second = hosts[1].Channel();
        var succeeded = new List<MethodDescriptor>();

        // Each method comes, and those of tickets more often. Deletes come last, while there are still rows for the others.
        var weighted = methods
            .Concat(methods.Where(method => method.Service.Name == "TicketService"))
            .Concat(methods.Where(method => method.Name is "ListTickets" or "UpdateTicket"))
            .ToList();
        MethodDescriptor? Unproven() =>
            weighted.Except(succeeded).FirstOrDefault(own => own.Service.Name == "TicketService");
        for (var call = 0; call < s_calls || (call < 2 * s_calls && Unproven() is not null); call++)
        {
            var method = call < s_calls ? weighted[call % weighted.Count] : Unproven()!;
            if (call < s_calls / 2 && method.Name.Contains("elete"))
            {
                method = random.Pick(weighted.FindAll(own => own.Name is "ListTickets" or "UpdateTicket"));
            }

            var (request, route) = (random.For(method), random.Pick([null, .. AnyMethod.RoutesOf(method)]));
            for (var page = 0; page < 3; page++)
            {
                var outcomes = await Task.WhenAll(
                    route is null
                        ? new[] { first, second }.Select(channel =>
                            channel.CallAsync(method, request, SupportApp.AsMetadata(caller))
                        )
                        : hosts.Select(host => host.CallAsync(route, request, caller))
                );
                var isForUnseenRows =
                    outcomes.All(outcome => outcome.Text.Contains("Cannot delete"))
                    && outcomes.Any(outcome => outcome.Text.Contains(ForUnseenRows));
                Assert.True(
                    isForUnseenRows || outcomes[0] == outcomes[1],
                    $"{method.Name} {route} {request}\n{outcomes[0].Text}\n{outcomes[1].Text}"
                );
                succeeded.AddRange(outcomes[0].Succeeded && page == 0 ? [method] : []);
                if (Regex.Match(outcomes[0].Text, "\"nextPageToken\": ?\"(.*?)\"") is not { Success: true } token)
                {
                    break;
                }

                request.Descriptor.FindFieldByName("page_token").Accessor.SetValue(request, token.Groups[1].Value);
            }
        }

        return succeeded;
    }
}
