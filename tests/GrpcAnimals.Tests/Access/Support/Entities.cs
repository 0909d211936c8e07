using Microsoft.EntityFrameworkCore;
using ModelUtils;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Support;

internal sealed class SupportContext(DbContextOptions options, Visitor visitor) : DbContext(options)
{
    private string? Tenant => visitor.Tenant;

    /// <summary>It gives a tenant to a row that has none, unless that is a ticket called "stray".</summary>
    public override Task<int> SaveChangesAsync(CancellationToken cancellationToken = default)
    {
        foreach (
            var entry in ChangeTracker
                .Entries<TenantRow>()
                .Where(entry => entry is { State: EntityState.Added, Entity: not Ticket { Title: "stray" } })
        )
        {
            entry.Entity.Tenant ??= Tenant;
        }

        return base.SaveChangesAsync(cancellationToken);
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        var tickets = modelBuilder.Entity<Ticket>().HasSubclasses().HasSoftDelete(ticket => ticket.DeleteTime);
        tickets.HasQueryFilter("Own", ticket => ticket.Tenant == Tenant && !ticket.IsArchived);
        tickets.HasIndex(ticket => ticket.Code).IsUnique();
        tickets.HasOne(ticket => ticket.Team).WithMany(team => team.Tickets).OnDelete(DeleteBehavior.ClientCascade);
        tickets
            .HasOne(ticket => ticket.Escalation)
            .WithMany(team => team.Escalated)
            .OnDelete(DeleteBehavior.ClientCascade);
        tickets
            .Property(ticket => ticket.Contact)
            .HasConversion(contact => $"{contact!.Mail}|{contact.Phone}", text => Contact.Parse(text));
        modelBuilder.Entity<Agent>().HasQueryFilter(agent => agent.Tenant == Tenant);
        modelBuilder.Entity<Team>().HasQueryFilter(team => team.Tenant == Tenant);
        modelBuilder.Entity<Label>().HasQueryFilter(label => label.Tenant == Tenant);
        modelBuilder.UseRequestIds();
    }
}

internal abstract class TenantRow
{
    public int Id { get; set; }

    public string? Tenant { get; set; }
}

internal abstract class Ticket : TenantRow
{
    public string? Owner { get; set; }

    public string? Title { get; set; }

    public string? Note { get; set; }

    public int Cost { get; set; }

    public int? Priority { get; set; }

    [System.ComponentModel.DataAnnotations.MaxLength(40)]
    public string? Code { get; set; }

    public bool IsPublic { get; set; }

    public bool IsArchived { get; set; }

    public Contact? Contact { get; set; }

    public int? AssigneeId { get; set; }

    public Agent? Assignee { get; set; }

    public int? TeamId { get; set; }

    public Team? Team { get; set; }

    public int? EscalationId { get; set; }

    public Team? Escalation { get; set; }

    public List<Label> Labels { get; } = [];

    public DateTime? DeleteTime { get; set; }
}

internal sealed class Bug : Ticket
{
    public string? Trace { get; set; }
}

internal sealed class Idea : Ticket
{
    public int? Votes { get; set; }
}

internal sealed record Contact
{
    public string? Mail { get; set; }

    public string? Phone { get; set; }

    public static Contact Parse(string text) =>
        text.Split('|').Select(part => part.Length == 0 ? null : part).ToArray() is [var mail, var phone]
            ? new() { Mail = mail, Phone = phone }
            : new();
}

internal sealed class Agent : TenantRow
{
    public string? Name { get; set; }

    public int Salary { get; set; }

    public List<Ticket> Tickets { get; } = [];
}

internal sealed class Team : TenantRow
{
    public string? Name { get; set; }

    public List<Ticket> Tickets { get; } = [];

    public List<Ticket> Escalated { get; } = [];
}

internal sealed class Label : TenantRow
{
    public string? Name { get; set; }

    public List<Ticket> Tickets { get; } = [];
}
