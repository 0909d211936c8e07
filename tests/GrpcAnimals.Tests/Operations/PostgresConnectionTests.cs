extern alias server;

using Microsoft.EntityFrameworkCore;
using server::GrpcAnimals.Server.Hosting;
using server::GrpcAnimals.Server.Storage;

namespace GrpcAnimals.Tests;

public class PostgresConnectionTests
{
    [Theory]
    [InlineData("u:a+b%2B#?@h/d", "Password", "a+b+#?")]
    [InlineData("h/d?password=a+b%20c", "Password", "a+b c")]
    [InlineData("one:1/d?host=two&port=2&dbname=e", "Host", "two")]
    [InlineData("[::1]:7/d", "Host", "::1")]
    [InlineData("%2Ftmp%2Fsockets/d", "Host", "/tmp/sockets")]
    [InlineData("a:1,[::1],c:3/d", "Host", "a:1,[::1]:5432,c:3")]
    [InlineData("/d?host=a,b&port=9", "Host", "a:9,b:9")]
    [InlineData("a,b/d?target_session_attrs=read-write", "Target Session Attributes", "read-write")]
    [InlineData("h/d?sslmode=require", "SSL Mode", "Require")]
    [InlineData("h/d?ssl=true", "SSL Mode", "Require")]
    [InlineData("h/d?sslmode=require&sslrootcert=ca.crt", "SSL Mode", "VerifyCA")]
    [InlineData("h/d?sslrootcert=system", "SSL Mode", "VerifyFull")]
    [InlineData("h/d?Maximum%20Pool%20Size=7", "Maximum Pool Size", "7")]
    [InlineData("h/d?application_name=a", "Application Name", "a")]
    [InlineData("h/d?channel_binding=require", "Channel Binding", "Require")]
    [InlineData("h/d?krbsrvname=k", "Kerberos Service Name", "k")]
    [InlineData("h/d?gssencmode=prefer", "GSS Encryption Mode", "Prefer")]
    [InlineData("h/d?sslcert=c&sslkey=k&sslpassword=p&passfile=f", "SSL Key", "k")]
    [InlineData("h/d?sslnegotiation=direct", "SSL Negotiation", "Direct")]
    [InlineData("a,b/d?load_balance_hosts=random", "Load Balance Hosts", "True")]
    [InlineData("h", "Database", "from the variable")]
    public void A_url_means_what_it_means_to_psql(string url, string setting, string value) =>
        Assert.Equal(
            value,
            $"{PostgresUrl.Read($"postgres://{url}", name => name == "PGDATABASE" ? "from the variable" : null)[setting]}"
        );

    [Theory]
    [InlineData("h/d?sslcrl=secret", "parameter sslcrl,")]
    [InlineData("h/d?hostaddr=secret", "parameter hostaddr,")]
    [InlineData("h/d?service=secret", "parameter service,")]
    [InlineData("h/d?keepalives=1", "parameter keepalives, which is not supported")]
    [InlineData("h/d?sslmode=secret", "parameter sslmode, whose value is wrong")]
    [InlineData("h/d?target_session_attrs=secret", "parameter target_session_attrs,")]
    [InlineData("h/d?sslmode=require&sslrootcert=system", "needs sslmode=verify-full")]
    [InlineData("a,b,c/d?port=1,2", "parameter port,")]
    [InlineData("h/d?secret", "not a valid URL")]
    [InlineData("u:secret%zz@h/d", "not a valid URL")]
    [InlineData("u:sec/secret@h/d", "not a valid URL")]
    public void What_cannot_mean_the_same_is_refused_by_name(string url, string message)
    {
        var error = Assert.Throws<StartupException>(() => PostgresUrl.Read($"postgres://{url}", _ => null));

        Assert.Contains(message, error.Message);
        Assert.DoesNotContain("secret", error.Message);
    }

    [Theory]
    [InlineData("PGSERVICE")]
    [InlineData("PGHOSTADDR")]
    [InlineData("PGSSLCRL")]
    public void So_is_a_variable_that_would_change_what_psql_does(string variable)
    {
        var error = Assert.Throws<StartupException>(() =>
            PostgresUrl.Read("postgres://h/d", name => name == variable ? "x" : null)
        );

        Assert.StartsWith($"The variable {variable} is not supported.", error.Message);
    }

    [SkippableFact]
    public async Task Of_several_hosts_the_one_that_answers_is_used_and_options_keep_the_lock_timeout()
    {
        var scratch = new Scratch(Store.Postgres);
        var url = scratch.Setting.Replace("@", $"@127.0.0.1:{Daemon.FreePort()},");
        await using var host = await TestHost.StartAsync(scratch, options =>
            options with
            {
                Database = Database.Parse($"{url}?target_session_attrs=read-write&options=-c%20work_mem%3D8MB"),
            }
        );
        await host.CreateAsync("{}", "/shelters");

        await using var database = scratch.Open();
        await using var locked = await database.Database.BeginTransactionAsync();
        await database.Database.ExecuteSqlAsync($"""LOCK TABLE "Shelters" """);

        Assert.Contains("is locked", (await host.PostAsync("/shelters").ExpectAsync(503)).Message);
        var error = await Assert.ThrowsAsync<StartupException>(() =>
            Database.Parse($"{scratch.Setting}?target_session_attrs=standby").ConnectAsync(default)
        );
        Assert.StartsWith("Cannot open", error.Message);
    }

    [SkippableFact]
    public async Task Calls_that_time_out_while_the_driver_loads_its_types_are_told_to_try_again()
    {
        var scratch = new Scratch(Store.Postgres);
        await using var database = scratch.Open();
        await using var locked = await database.Database.BeginTransactionAsync();
        await database.Database.ExecuteSqlAsync($"LOCK TABLE pg_enum");
        await using var host = await SampleHost.StartAsync(
            (args, configure) =>
                AwkwardApp.Build<Awkward.Plain>(Store.Postgres, null)([.. args, SampleHost.NoTables], configure),
            scratch,
            options => options.UseNpgsql($"{database.Database.GetConnectionString()};Timeout=1")
        );

        await Task.WhenAll(
            Enumerable
                .Range(1, 30)
                .Select(id => host.GetAsync($"/animals/{id}").ExpectAsync(503, "DATABASE_UNAVAILABLE"))
        );

        await locked.RollbackAsync();
    }

    [SkippableTheory]
    [InlineData("session")]
    [InlineData("transaction")]
    public async Task Two_replicas_start_and_serve_through_pgbouncer_whose_certificate_is_checked(string mode)
    {
        var pgbouncer = Needs.Program("pgbouncer");
        using var scratch = new Scratch(Store.Postgres);
        using var own = Daemon.WriteCertificate(scratch, "own");
        using var other = Daemon.WriteCertificate(scratch, "other");
        var (real, port) = (new Uri(scratch.Setting), Daemon.FreePort());
        var login = real.UserInfo.Split(':');
        await File.WriteAllTextAsync(
            scratch.PathOf("pgbouncer.ini"),
            $"""
            [databases]
            * = host={real.Host} port={real.Port} user={login[0]} {(
                login is [_, var password] ? $"password={password}" : ""
            )}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = any
            pool_mode = {mode}
            default_pool_size = {(mode == "session" ? 80 : 3)}
            client_tls_sslmode = require
            client_tls_cert_file = own.crt
            client_tls_key_file = own.key
            """
        );
        (await Shell.RunAsync(scratch.Folder, ["chmod", "a+rx", "."])).Succeeded();
        string[] asUser = Environment.IsPrivilegedProcess ? ["--user=nobody"] : [];
        using var pooler = await Daemon.StartAsync(scratch, port, [pgbouncer, .. asUser, "pgbouncer.ini"]);

        // Dozens of handshakes begin at once, and the server's five seconds would make this a timed test.
        string Url(string authority) =>
            $"postgres://{login[0]}@localhost:{port}{real.AbsolutePath}?connect_timeout=60&sslmode=require&sslrootcert={scratch.PathOf(authority)}.crt";
        using ServerProcess first = new(scratch) { Database = Url("own") },
            second = new(scratch) { Database = Url("own") };

        await Task.WhenAll(first.StartAsync(), second.StartAsync());
        await Task.WhenAll(
            Enumerable
                .Range(0, 100)
                .Select(async index =>
                {
                    var server = index % 2 == 0 ? first : second;
                    var created = await server.PostAsync(
                        $"/shelters?requestId={index}",
                        """{"animals":[{"class":"Dog"}]}"""
                    );
                    Assert.True(created.Status == 201, $"{created.Text}\n{server.Output}");
                    var id = created["id"];
                    await server.GetAsync($"/shelters/{id}").ExpectAsync(200);
                    await server.DeleteAsync($"/shelters/{id}?force=true").ExpectAsync(204);
                })
        );

        await using var database = scratch.Open();
        var locks = database.Database.SqlQuery<long>(
            $"""SELECT count(*) AS "Value" FROM pg_locks JOIN pg_database d ON d.oid = database WHERE locktype = 'advisory' AND datname = current_database()"""
        );
        Assert.Equal(0, await locks.SingleAsync());
        Assert.Equal("100", (await first.GetAsync("/animals?showDeleted=true&showTotalSize=true"))["totalSize"]);
        (await Shell.RunAsync(scratch.Folder, Shell.Built("animals-server", "--database", Url("other")))).Failed(
            "certificate"
        );
    }
}
