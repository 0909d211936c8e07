using System.Security.Claims;
using Desk.Data;
using Microsoft.AspNetCore.Identity;

namespace Desk.Api;

/// <summary>Tables and users to try it with. A real desk has migrations.</summary>
public static class TrialData
{
    public const string Password = "Only-4-a-try";

    public static async Task AddAsync(IServiceProvider services)
    {
        await using var scope = services.CreateAsyncScope();
        if (!await scope.ServiceProvider.GetRequiredService<DeskContext>().Database.EnsureCreatedAsync())
        {
            return;
        }

        var users = scope.ServiceProvider.GetRequiredService<UserManager<User>>();
        foreach (
            var (name, tenant, role) in new[]
            {
                ("customer", "north", "customer"),
                ("neighbour", "north", "customer"),
                ("agent", "north", "staff"),
                ("stranger", "south", "staff"),
            }
        )
        {
            var user = new User
            {
                Id = name,
                UserName = name,
                Tenant = tenant,
            };
            await users.CreateAsync(user, Password);
            await users.AddClaimsAsync(user, [new("tenant", tenant), new(ClaimTypes.Role, role)]);
        }
    }
}
