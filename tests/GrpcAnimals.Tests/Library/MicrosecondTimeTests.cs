using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ModelUtils;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>The application's own queries on the times that <c>UseProtoHierarchy</c> keeps as microseconds on SQLite.</summary>
public class MicrosecondTimeTests
{
    private static readonly DateTime s_now = DateTime.UtcNow.Date.AddHours(-1);

    private static readonly Expression<Func<Event, bool>>[] s_conditions =
    [
        row => row.Created < DateTime.UtcNow.AddDays(-7),
        row => DateTime.UtcNow > row.Created,
        row => row.Created.AddDays(7) < DateTime.UtcNow,
        row => row.Created.AddDays(1) > row.Ended,
        row => row.Created.Year == 2019,
        row => row.Created.Year == 1969 && row.Created.Second == 59,
        row => row.Created.Month == 5 && row.Created.DayOfWeek == DayOfWeek.Monday,
        row => row.Created.Date == new DateTime(2019, 5, 6),
        row => row.Created.Date == row.Created,
        row => row.Created.Ticks > 637_000_000_000_000_000,
        row => (row.Ended ?? DateTime.UtcNow) > s_now.AddDays(1),
        row => (row.Ended == null ? DateTime.UtcNow : row.Created) < s_now,
        row => row.Ended!.Value.Year == 2020,
        row => row.AsText == row.Created,
        row => row.Created < row.AsText,
    ];

    [Fact]
    public async Task Each_calculation_gives_what_it_gives_on_efs_own_format()
    {
        using var scratch = new Scratch();
        await using var ours = await FillAsync(new Log(scratch.Configure(new()).UseProtoHierarchy().Options));
        using var other = new Scratch();
        await using var plain = await FillAsync(new PlainLog(other.Configure(new()).Options));
        async Task AssertSameAsync<T>(Func<IQueryable<Event>, IQueryable<T>> query) =>
            Assert.Equal(
                await query(plain.Set<Event>().OrderBy(row => row.Id)).ToListAsync(),
                await query(ours.Set<Event>().OrderBy(row => row.Id)).ToListAsync()
            );

        foreach (var condition in s_conditions)
        {
            var label = condition.ToString();
            await AssertSameAsync(rows => rows.Where(condition).Select(row => $"{row.Id} {label}"));
        }

        await AssertSameAsync(rows =>
            rows.Select(row => new
            {
                row.Created.Year,
                Later = row.Created.AddHours(2),
                row.Created.Date,
            })
        );
        await AssertSameAsync(rows =>
            rows.GroupBy(row => row.Created.Year)
                .Select(year => new { year.Key, Last = year.Max(row => row.Created).Day })
                .OrderBy(year => year.Key)
        );
        await AssertSameAsync(rows =>
            rows.Where(row => rows.Any(next => next.Created > row.Created.AddYears(5))).Select(row => row.Id)
        );
        foreach (var context in new DbContext[] { ours, plain })
        {
            var rows = context.Set<Event>();
            await rows.ExecuteUpdateAsync(row =>
                row.SetProperty(it => it.Ended, it => it.Created.AddDays(1))
                    .SetProperty(it => it.AsText, it => it.Created)
            );
            Assert.Equal(3, await rows.Where(row => row.Created < DateTime.UtcNow.AddDays(-7)).ExecuteDeleteAsync());
        }

        await AssertSameAsync(rows =>
            rows.Where(row => row.AsText == row.Created)
                .Select(row => new
                {
                    row.Id,
                    row.Ended,
                    row.AsText,
                })
        );
    }

    [Fact]
    public async Task A_named_query_and_a_query_filter_can_calculate_with_the_time()
    {
        var recent = new NamedQuery<Kennels.Animal>("recent").Where(
            (animal, now) => animal.ListStartTime > now.AddDays(-7)
        );
        await using var host = await SampleHost.StartAsync(
            Kennels.KennelApp.Of<Offers>(Store.Sqlite, Kennels.Tenancy.Ambient, queries: [recent]),
            Store.Sqlite
        );
        string Dog(int start, int end) =>
            $$"""{"class":"Dog","listStartTime":"{{DateTime.UtcNow.AddDays(start):O}}","listEndTime":"{{DateTime.UtcNow.AddDays(end):O}}"}""";
        await host.SeedAsync(Dog(-8, 1), Dog(-1, 1), Dog(-2, -1));

        Assert.Equal(["1", "2"], (await host.GetAsync("/animals")).Each("id"));
        Assert.Equal(["2"], (await host.GetAsync("/animals?query=recent")).Each("id"));
    }

    [Fact]
    public async Task Options_that_cannot_calculate_refuse_with_the_remedy()
    {
        using var scratch = new Scratch();
        await using var context = await FillAsync(new Log(scratch.Configure(new()).Options));
        var cutoff = s_now.AddDays(-7);

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            context.Set<Event>().Where(s_conditions[0]).ExecuteDeleteAsync()
        );

        Assert.Contains("Call UseProtoHierarchy() on the options of Log.", error.Message);
        Assert.Equal(3, await context.Set<Event>().CountAsync(row => row.Created < cutoff));
        Assert.Equal(5, await context.Set<Event>().CountAsync());
    }

    [Theory]
    [InlineData("2019-05-06 07:08:09")]
    [InlineData(2458609.8)]
    public async Task A_time_in_another_format_is_refused_when_it_is_read_and_at_start_up(object stored)
    {
        var scratch = new Scratch();
        await using (var context = await FillAsync(new Log(scratch.Configure(new()).Options)))
        {
            await context.Database.ExecuteSqlAsync($"UPDATE Event SET Created = {stored} WHERE Id = 2");
            var misread = await Assert.ThrowsAsync<InvalidOperationException>(() =>
                context.Set<Event>().AsNoTracking().ToListAsync()
            );
            Assert.Contains("The column Created holds a time in another format.", misread.ToString());
        }

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            SampleHost.StartAsync(
                SampleHost.Compose<Log>((services, database) => services.AddProtoHierarchy<Log>(database), _ => { }),
                scratch
            )
        );

        Assert.StartsWith("These columns hold times in another format: Event.Created.", error.Message);
        Assert.Contains("AddProtoHierarchy<TContext>() with no argument", error.Message);
    }

    private static async Task<DbContext> FillAsync(DbContext context)
    {
        DateTime[] times =
        [
            new(1969, 12, 31, 23, 59, 59, 250),
            new(2019, 5, 6),
            new(2019, 5, 6, 7, 8, 9, 123, 456),
            s_now.AddDays(-5),
            s_now,
        ];
        await context.Database.EnsureCreatedAsync();
        context.AddRange(
            times.Select(
                (time, index) =>
                    new Event
                    {
                        Created = time,
                        Ended = index % 2 == 0 ? null : time.AddMonths(10),
                        AsText = time.AddMicroseconds(index % 2),
                    }
            )
        );
        await context.SaveChangesAsync();
        return context;
    }

    private sealed class Event
    {
        public int Id { get; set; }
        public DateTime Created { get; set; }
        public DateTime? Ended { get; set; }
        public DateTime AsText { get; set; }
    }

    private class PlainLog(DbContextOptions options) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder) =>
            modelBuilder.Entity<Event>().Property(row => row.AsText).HasColumnType("TEXT");
    }

    private sealed class Log(DbContextOptions options) : PlainLog(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            base.OnModelCreating(modelBuilder);
            modelBuilder.UseProtoHierarchy(this);
        }
    }

    private sealed class Offers(DbContextOptions options) : Kennels.OpenContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            base.OnModelCreating(modelBuilder);
            modelBuilder
                .Entity<Kennels.Animal>()
                .HasQueryFilter("Current", animal => animal.ListEndTime > DateTime.UtcNow);
            modelBuilder.UseProtoHierarchy(this);
        }
    }
}
