using System.Collections.Concurrent;
using System.Data;
using System.Data.Common;
using GrpcAnimals.Tests.Kennels;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using TSql160Parser = Microsoft.SqlServer.TransactSql.ScriptDom.TSql160Parser;

namespace GrpcAnimals.Tests;

/// <summary>
/// No SQL Server runs here. The library's queries go through EF's provider for it, and are parsed as T-SQL in place of
/// being run. An error in translation would be a 500.
/// </summary>
public class SqlServerTests
{
    [Fact]
    public async Task Random_filters_orders_and_page_tokens_translate()
    {
        await using var real = await SharedHost.TakeAsync(Store.GuestMemory);
        var source = new RandomAnimals(seed: 12);
        await real.Animals.BatchCreateAnimalsAsync(new() { Animals = { source.Next(40) } });
        var server = new Listener();
        await using var host = await StartAsync(KennelApp.Of<OpenContext>(Store.GuestMemory, Tenancy.Rules), server);
        var reference = new ReferenceQuery(source);

        for (var round = 0; round < 60; round++)
        {
            var list =
                $"/animals?pageSize=1&showTotalSize=true&showDeleted={round % 2 == 0}&orderBy={reference.Order().Text}&filter={Uri.EscapeDataString(reference.Filter(depth: round % 3).Text)}";
            await host.GetAsync($"{list}&pageToken={(await real.GetAsync(list))["nextPageToken"]}").ExpectAsync(200);
        }

        Assert.Equal(120, server.Commands.Count);
    }

    [Theory]
    [InlineData(Tenancy.Rules)]
    [InlineData(Tenancy.Constructor)]
    public async Task The_queries_of_nesting_and_of_writes_translate(Tenancy tenancy)
    {
        var server = new Listener();
        await using var host = await StartAsync(KennelApp.Of(Store.GuestMemory, tenancy), server);

        await host.GetAsync("/animals?query=kept").ExpectAsync(200);
        await host.PostAsync("/animals?requestId=r", """{"class":"Dog","shelterId":1}""").RefusedAsync("shelterId");
        await host.PatchAsync("/animals/1", "{}").ExpectAsync(404);
        await host.PostAsync("/animals:batchDelete", """{"ids":[1,2]}""").ExpectAsync(404);
        server.HasShelter = true;
        await host.GetAsync("/shelters/1").ExpectAsync(200);
        await host.DeleteAsync("/shelters/1").ExpectAsync(204);

        Assert.Contains(server.Commands, sql => sql.Contains("OFFSET 50 ROWS"));
        Assert.Contains(server.Commands, sql => sql.Contains("DELETE FROM [Shelter]"));
    }

    [Theory]
    [InlineData(Mapping.PerHierarchy)]
    [InlineData(Mapping.PerType)]
    [InlineData(Mapping.PerConcreteType)]
    public async Task Every_type_of_field_translates_in_each_table_mapping(Mapping mapping)
    {
        await using var real = await SharedHost.PlacesAsync(Store.GuestMemory);
        await Task.WhenAll(PlacesTests.Bodies.Select(body => real.CreateAsync(body, "/places")));
        var server = new Listener();
        await using var host = await StartAsync(GuestSamples.Places, server, mapping);

        foreach (var (filter, _) in PlacesTests.Filters)
        {
            await host.GetAsync($"/places?filter={filter}").ExpectAsync(200);
        }

        foreach (var list in PlacesTests.Orders.Select(order => $"/places?pageSize=1&orderBy={order.Order}"))
        {
            await host.GetAsync($"{list}&pageToken={(await real.GetAsync(list))["nextPageToken"]}").ExpectAsync(200);
        }

        Assert.Equal(PlacesTests.Filters.Length + PlacesTests.Orders.Length, server.Commands.Count);
    }

    private static Task<SampleHost> StartAsync(
        AppBuilder app,
        Listener server,
        Mapping mapping = Mapping.PerHierarchy
    ) =>
        SampleHost.StartAsync(
            (args, _) => app([.. args, SampleHost.NoTables], options => SampleHost.Map(server.Use(options), mapping)),
            Store.GuestMemory
        );

    /// <summary>Stands where the server would. It opens nothing, and has no rows but one shelter if asked.</summary>
    private sealed class Listener : DbCommandInterceptor, IDbConnectionInterceptor, IDbTransactionInterceptor
    {
        public ConcurrentQueue<string> Commands { get; } = new();

        public bool HasShelter { get; set; }

        public DbContextOptionsBuilder Use(DbContextOptionsBuilder options)
        {
            Scratch.AllowManyKinds(options);
            return options.UseSqlServer("Server=127.0.0.1,1").AddInterceptors(this);
        }

        public ValueTask<InterceptionResult> ConnectionOpeningAsync(
            DbConnection connection,
            ConnectionEventData eventData,
            InterceptionResult result,
            CancellationToken cancellationToken = default
        ) => new(InterceptionResult.Suppress());

        public ValueTask<InterceptionResult<DbTransaction>> TransactionStartingAsync(
            DbConnection connection,
            TransactionStartingEventData eventData,
            InterceptionResult<DbTransaction> result,
            CancellationToken cancellationToken = default
        ) => new(InterceptionResult<DbTransaction>.SuppressWithResult(new NoTransaction(connection)));

        public override InterceptionResult<DbCommand> CommandCreating(
            CommandCorrelatedEventData eventData,
            InterceptionResult<DbCommand> result
        ) => InterceptionResult<DbCommand>.SuppressWithResult(new TextOnly());

        public override ValueTask<InterceptionResult<DbDataReader>> ReaderExecutingAsync(
            DbCommand command,
            CommandEventData eventData,
            InterceptionResult<DbDataReader> result,
            CancellationToken cancellationToken = default
        )
        {
            var sql = command.CommandText;
            new TSql160Parser(initialQuotedIdentifiers: true).Parse(new StringReader(sql), out var errors);
            Assert.Empty(errors.Select(error => $"{error.Message} in {sql}"));
            Commands.Enqueue(sql);

            object?[]? row =
                sql.StartsWith("SELECT COUNT_BIG", StringComparison.Ordinal) ? [0L]
                : sql.StartsWith("SELECT CASE\n    WHEN EXISTS", StringComparison.Ordinal) ? [false]
                : sql.Contains("DELETE FROM") ? [1]
                : HasShelter && sql.StartsWith("SELECT [s].", StringComparison.Ordinal) ? ShelterRow(sql)
                : null;
            using var table = new DataTable();
            table.Columns.AddRange([
                .. (row ?? []).Select(value => new DataColumn(null, value?.GetType() ?? typeof(object))),
            ]);
            _ = row is null ? null : table.Rows.Add(row);
            return new(InterceptionResult<DbDataReader>.SuppressWithResult(table.Copy().CreateDataReader()));
        }

        public override async ValueTask<InterceptionResult<int>> NonQueryExecutingAsync(
            DbCommand command,
            CommandEventData eventData,
            InterceptionResult<int> result,
            CancellationToken cancellationToken = default
        )
        {
            await ReaderExecutingAsync(command, eventData, default, cancellationToken);
            return InterceptionResult<int>.SuppressWithResult(0);
        }

        private static object?[] ShelterRow(string sql) =>
            [
                .. sql.Split('\n')[0]
                    .Split(", ")
                    .Select(
                        object? (column) =>
                            column.EndsWith("[Id]", StringComparison.Ordinal) ? 1L
                            : column.EndsWith("[Etag]", StringComparison.Ordinal) ? "e"
                            : null
                    ),
            ];
    }

    private sealed class NoTransaction(DbConnection connection) : DbTransaction
    {
        public override IsolationLevel IsolationLevel => IsolationLevel.ReadCommitted;

        protected override DbConnection DbConnection => connection;

        public override void Commit() { }

        public override void Rollback() { }
    }

    /// <summary>The driver's own command takes only the driver's own transaction.</summary>
    private sealed class TextOnly : DbCommand
    {
        private readonly Microsoft.Data.SqlClient.SqlCommand _parameters = new();

        [System.Diagnostics.CodeAnalysis.AllowNull]
        public override string CommandText { get; set; } = "";
        public override int CommandTimeout { get; set; }
        public override CommandType CommandType { get; set; }
        public override bool DesignTimeVisible { get; set; }
        public override UpdateRowSource UpdatedRowSource { get; set; }
        protected override DbConnection? DbConnection { get; set; }
        protected override DbTransaction? DbTransaction { get; set; }
        protected override DbParameterCollection DbParameterCollection => _parameters.Parameters;

        public override void Cancel() { }

        public override void Prepare() { }

        public override int ExecuteNonQuery() => throw new NotSupportedException();

        public override object ExecuteScalar() => throw new NotSupportedException();

        protected override DbParameter CreateDbParameter() => _parameters.CreateParameter();

        protected override DbDataReader ExecuteDbDataReader(CommandBehavior behavior) =>
            throw new NotSupportedException();

        protected override void Dispose(bool disposing)
        {
            _parameters.Dispose();
            base.Dispose(disposing);
        }
    }
}
