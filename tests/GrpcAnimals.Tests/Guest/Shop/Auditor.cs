using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace Shop;

/// <summary>Gives new rows their tenant and time, and notes who changed what.</summary>
public class Auditor(Visitor visitor) : SaveChangesInterceptor
{
    public override ValueTask<InterceptionResult<int>> SavingChangesAsync(
        DbContextEventData eventData,
        InterceptionResult<int> result,
        CancellationToken cancellationToken = default
    )
    {
        var context = eventData.Context!;
        foreach (
            var entry in context
                .ChangeTracker.Entries<TenantRow>()
                .Where(entry => entry.State != EntityState.Unchanged)
                .ToList()
        )
        {
            if (entry.State == EntityState.Added)
            {
                (entry.Entity.Tenant, entry.Entity.Created) = (visitor.Tenant, DateTime.UtcNow);
            }

            var action = $"{entry.State} {entry.Metadata.ShortName()}";
            context.Add(
                new AuditEntry
                {
                    Tenant = visitor.Tenant,
                    Clerk = visitor.Clerk,
                    Action = action,
                }
            );
        }

        return new(result);
    }
}
