using System.Text.Json;
using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests.Support;

/// <summary>Rows of the support desk. What one caller of the north may see comes from one seed, and all else from another.</summary>
internal sealed class RandomDesk(string caller, bool seesAgents, int secretSeed)
{
    /// <summary>Every table has this row, so that new ids do not tell of the others.</summary>
    private const int LastId = 100;
    private const int VisibleTickets = 8;

    private readonly Random _shared = new(1);
    private readonly Random _secret = new(secretSeed);

    public async Task<int> FillAsync(DbContext context)
    {
        foreach (var id in Enumerable.Range(1, 3))
        {
            context.AddRange(
                new Team
                {
                    Id = id,
                    Tenant = "north",
                    Name = Word(_shared),
                },
                new Label
                {
                    Id = id,
                    Tenant = "north",
                    Name = Word(_shared),
                },
                new Agent
                {
                    Id = id,
                    Tenant = "north",
                    Name = Word(seesAgents ? _shared : _secret),
                    Salary = Number(_secret),
                }
            );
        }

        foreach (var id in UnseenIds(first: 4))
        {
            context.AddRange(
                new Team
                {
                    Id = id,
                    Tenant = "south",
                    Name = Word(_secret),
                },
                new Label
                {
                    Id = id,
                    Tenant = "south",
                    Name = Word(_secret),
                },
                new Agent
                {
                    Id = id,
                    Tenant = seesAgents ? "south" : "north",
                    Name = Word(_secret),
                }
            );
        }

        var labels = context.Set<Label>().Local.OrderBy(label => label.Id).ToList();
        foreach (var id in Enumerable.Range(1, VisibleTickets).Concat(UnseenIds(VisibleTickets + 1)))
        {
            var ticket = id <= VisibleTickets ? Visible(id) : Unseen(id);
            ticket.Labels.AddRange(
                labels.Where(label => (id <= VisibleTickets && label.Id <= 3 ? _shared : _secret).Next(2) == 0)
            );
            context.Add(ticket);
        }

        var count = await context.SaveChangesAsync();
        foreach (
            var table in context.Database.IsNpgsql() ? ["Team", "Label", "Agent", "Ticket"] : Array.Empty<string>()
        )
        {
            await context.Database.ExecuteSqlAsync(
                $"SELECT setval(pg_get_serial_sequence(quote_ident({table}), 'Id'), {LastId})"
            );
        }

        return count;
    }

    /// <summary>What the caller may not change, by the rows that it belongs to.</summary>
    public async Task<Dictionary<string, string>> ReadProtectedAsync(DbContext context)
    {
        var (found, labels) = (
            new Dictionary<string, string>(),
            await context.Set<Label>().IgnoreQueryFilters().ToListAsync()
        );
        foreach (
            var ticket in await context
                .Set<Ticket>()
                .IgnoreQueryFilters()
                .Include(ticket => ticket.Labels)
                .ToListAsync()
        )
        {
            object?[] fields =
            [
                ticket.Note,
                (ticket as Bug)?.Trace,
                ticket.Contact?.Phone,
                ticket.EscalationId,
                ticket.Owner,
                ticket.Priority,
                ticket.Owner == caller ? 0 : ticket.Cost,
            ];
            found[$"own ticket {ticket.Id}"] = JsonSerializer.Serialize(fields);
            foreach (var label in labels.Where(label => ticket.Id > VisibleTickets || label.Id > 3))
            {
                found[$"own link {ticket.Id} {label.Id}"] = $"{ticket.Labels.Contains(label)}";
            }
        }

        (await context.Set<Agent>().IgnoreQueryFilters().ToListAsync()).ForEach(agent =>
            found[$"own salary {agent.Id}"] = $"{agent.Salary}"
        );
        await context.Set<Team>().IgnoreQueryFilters().LoadAsync();
        foreach (
            var entry in context
                .ChangeTracker.Entries<TenantRow>()
                .Where(entry => entry.Entity.Id > (entry.Entity is Ticket ? VisibleTickets : 3))
        )
        {
            found[$"{entry.Metadata.ShortName()} {entry.Entity.Id}"] = string.Join(
                ' ',
                entry.Properties.Select(cell => cell.CurrentValue)
            );
        }

        return found;
    }

    private static string? Word(Random random) =>
        RandomRequests.Words.ElementAtOrDefault(random.Next(RandomRequests.Words.Length + 1));

    private static int Number(Random random) => random.Next(RandomRequests.HighestId);

    private IEnumerable<int> UnseenIds(int first) =>
        [.. Enumerable.Range(first, RandomRequests.HighestId - first + 1).Where(_ => _secret.Next(2) == 0), LastId];

    private Ticket Visible(int id)
    {
        var ticket = Of(id, _shared);
        (ticket.Owner, ticket.IsPublic, ticket.Code) = (id % 2 == 0 ? caller : "bob", true, $"c{id}");
        (ticket.Cost, ticket.TeamId, ticket.AssigneeId) = (
            Number(id % 2 == 0 ? _shared : _secret),
            _shared.Next(1, 4),
            _shared.Next(1, 4)
        );
        return ticket;
    }

    /// <summary>In both databases such a row stops the delete of teams 1 and 2 and agent 1, and of no other.</summary>
    private Ticket Unseen(int id)
    {
        var (ticket, why) = (Of(id, _secret), id == LastId ? 0 : _secret.Next(3));
        (ticket.Owner, ticket.Tenant, ticket.IsArchived) = (
            why == 0 ? "bob" : caller,
            why == 1 ? "south" : "north",
            why == 2
        );
        (ticket.Cost, ticket.TeamId, ticket.AssigneeId) = (Number(_secret), id == LastId ? 1 : _secret.Next(1, 3), 1);
        ticket.EscalationId = id == LastId ? 2 : ticket.EscalationId;
        return ticket;
    }

    private Ticket Of(int id, Random random)
    {
        Ticket ticket = random.Next(2) == 0 ? new Bug { Trace = Word(_secret) } : new Idea { Votes = Number(random) };
        (ticket.Id, ticket.Tenant, ticket.Title, ticket.Priority) = (id, "north", Word(random), Number(random));
        (ticket.Note, ticket.EscalationId) = (Word(_secret), _secret.Next(3) is > 0 and var team ? team : null);
        ticket.Contact =
            new Contact { Mail = Word(random), Phone = Word(_secret) } is var contact && contact != new Contact()
                ? contact
                : null;
        return ticket;
    }
}
