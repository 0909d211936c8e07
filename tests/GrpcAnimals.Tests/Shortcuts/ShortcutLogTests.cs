using GrpcAnimals.Tests.Awkward;
using Microsoft.EntityFrameworkCore;
using Npgsql;
using ProtoHierarchy.Sqlite;

namespace GrpcAnimals.Tests;

/// <summary>What the log says, at Debug, of the writes on PostgreSQL that take a slower way.</summary>
public class ShortcutLogTests
{
    private const string LeftToEf = "The shortcuts leave writes of Animal to EF, because";

    [SkippableFact]
    public async Task A_plain_table_needs_no_note() =>
        Assert.Equal(["ManyTypes runs with its shortcuts."], await NotesOfAsync<ManyTypes>());

    [SkippableFact]
    public async Task A_cause_in_the_mapping_is_named() =>
        Assert.Equal(
            [
                "SharedColumn runs with its shortcuts.",
                $"{LeftToEf} Wing has a default, is computed, or shares its column.",
                "INSERT",
            ],
            await NotesOfAsync<SharedColumn>()
        );

    [SkippableFact]
    public async Task A_column_that_is_left_to_EF_is_named_with_both_its_types() =>
        Assert.Contains($"{LeftToEf} the column Level keeps Byte as smallint.", await NotesOfAsync<WithByte>());

    [SkippableTheory]
    [InlineData(
        """CREATE TRIGGER same BEFORE UPDATE ON "Animal" FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()""",
        "its table has a trigger"
    )]
    [InlineData(
        """CREATE RULE heard AS ON DELETE TO "Animal" DO ALSO NOTIFY gone""",
        "its table has a rule, or had one since it was last vacuumed"
    )]
    [InlineData("""ALTER TABLE "Animal" ENABLE ROW LEVEL SECURITY""", "its table has row security")]
    [InlineData("""ALTER TABLE "Animal" ADD mother bigint REFERENCES "Animal" """, "its table refers to itself")]
    [InlineData(
        """ALTER TABLE "Animal" ADD UNIQUE ("Name") INITIALLY DEFERRED""",
        "its table has a deferred constraint"
    )]
    [InlineData(
        """CREATE TABLE tags (id text REFERENCES "Animal" ("ExternalId") INITIALLY DEFERRED)""",
        "a foreign key refers to it by other than its key"
    )]
    [InlineData(
        """ALTER TABLE "Animal" ALTER "Wing" SET DEFAULT 'stub'""",
        "a column of a subclass has a default or a domain"
    )]
    [InlineData(
        """ALTER TABLE "Animal" RENAME TO kept; CREATE VIEW "Animal" AS SELECT * FROM kept""",
        "its table is partitioned, or is no ordinary table"
    )]
    [InlineData(
        "DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET default_transaction_isolation = serializable', current_database()); END $$",
        "its transactions are not READ COMMITTED"
    )]
    public async Task A_cause_that_only_the_database_knows_is_named(string change, string cause) =>
        Assert.Equal(
            ["Plain runs with its shortcuts.", $"{LeftToEf} {cause}.", "INSERT"],
            await NotesOfAsync<Plain>(change)
        );

    /// <summary>The notes up to the first create, and INSERT if EF sent that.</summary>
    private static async Task<string[]> NotesOfAsync<TContext>(string change = "")
        where TContext : DbContext
    {
        await using var host = await SampleHost.StartAsync(
            (args, database) =>
                AwkwardApp.Build<TContext>(Store.Postgres, SqliteShortcuts.All)(
                    [.. args, "--Logging:LogLevel:ProtoHierarchy=Debug"],
                    database
                ),
            Store.Postgres
        );
        await host.RunSqlAsync($"{change}; SELECT 1");

        // A database's new settings hold only for new sessions.
        await host.UseAsync(
            (DbContext context) =>
            {
                NpgsqlConnection.ClearPool((NpgsqlConnection)context.Database.GetDbConnection());
                return Task.FromResult(context);
            }
        );
        var sql = await host.Log.SqlOfAsync(() => host.CreateAsync("""{"class":"Dog"}"""));
        return [.. host.Log.Details, .. sql.Where(command => command.Contains("INSERT")).Select(_ => "INSERT")];
    }

    private sealed class WithByte(DbContextOptions options) : Mapped(options)
    {
        protected override void Map(ModelBuilder model) => model.Entity<Awkward.Animal>().Property<byte?>("Level");
    }
}
