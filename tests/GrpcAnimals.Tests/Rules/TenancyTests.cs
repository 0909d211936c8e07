using GrpcAnimals.Tests.Kennels;

namespace GrpcAnimals.Tests;

public class TenancyTests
{
    public static IEnumerable<object[]> WaysToRun =>
        from store in Enum.GetValues<Store>()
        from tenancy in Enum.GetValues<Tenancy>()
        from shortcuts in store is Store.Sqlite or Store.Postgres ? [false, true] : new[] { false }
        where Effort.IsLong || shortcuts || store.IsGuest()
        select new object[] { store, tenancy, shortcuts };

    [SkippableTheory, MemberData(nameof(WaysToRun))]
    public async Task Two_tenants_calling_every_method_at_once_never_see_or_change_each_others_rows(
        Store store,
        Tenancy tenancy,
        bool shortcuts
    )
    {
        await using var host = await SampleHost.StartAsync(KennelApp.Of(store, tenancy, shortcuts), store);
        using var north = new TenantModel(host, "north", seed: 1);
        using var south = new TenantModel(host, "south", seed: 2);

        // Watches and revisions have tenants in their own tests.
        var everyCall =
            2
            * AnimalService
                .Descriptor.Methods.Concat(ShelterService.Descriptor.Methods)
                .Count(method => !method.Name.Contains("Watch") && !method.Name.Contains("Revisions"));

        // Each goes on until every method has succeeded for it on both protocols.
        async Task RunAsync(TenantModel tenant)
        {
            for (var step = 0; step < 105 || tenant.Succeeded.Count < everyCall; step++)
            {
                Assert.True(step < 5000, "Some method never succeeds.");
                await tenant.StepAsync();
            }
        }

        await Task.WhenAll(Task.Run(() => RunAsync(north)), Task.Run(() => RunAsync(south)));

        foreach (var tenant in new[] { north, south })
        {
            await tenant.StreamAsync();
            await tenant.ListSheltersAsync();
        }
    }
}
