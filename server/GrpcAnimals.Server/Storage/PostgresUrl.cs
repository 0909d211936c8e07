using System.Globalization;
using System.Text.RegularExpressions;
using GrpcAnimals.Server.Hosting;
using Npgsql;

namespace GrpcAnimals.Server.Storage;

/// <summary>Reads a <c>postgres://</c> URL as psql does. What Npgsql cannot do in the same way is refused by name.</summary>
internal static partial class PostgresUrl
{
    private const string SocketFolder = "/var/run/postgresql";

    /// <summary>The parameters whose variables Npgsql does not read, or not as psql does.</summary>
    private const string FromVariables =
        "host port dbname user options connect_timeout application_name channel_binding gssencmode krbsrvname sslmode sslrootcert target_session_attrs load_balance_hosts";

    /// <summary>These change where psql connects or what it trusts, and Npgsql would ignore them.</summary>
    private const string UnsupportedVariables =
        "PGSERVICE PGHOSTADDR PGREQUIRESSL PGREQUIREPEER PGSSLCRL PGSSLCRLDIR PGSSLCERTMODE PGSSLMINPROTOCOLVERSION PGSSLMAXPROTOCOLVERSION";

    /// <param name="url">The URL.</param>
    /// <param name="variables">Gives an environment variable, for what the URL leaves out.</param>
    public static NpgsqlConnectionStringBuilder Read(string url, Func<string, string?> variables)
    {
        if (
            UnsupportedVariables.Split(' ').FirstOrDefault(name => variables(name) is { Length: > 0 }) is
            { } unsupported
        )
        {
            throw new StartupException(
                $"The variable {unsupported} is not supported. Unset it, and put what it says in the URL."
            );
        }

        var given = Split(url);
        foreach (var name in FromVariables.Split(' '))
        {
            if (variables(VariableOf(name)) is { Length: > 0 } value)
            {
                given.TryAdd(name, value);
            }
        }

        var settings = new NpgsqlConnectionStringBuilder
        {
            Timeout = 5,
            NoResetOnClose = true,
            GssEncryptionMode = GssEncryptionMode.Disable,
        };
        SetHosts(settings, given);
        SetTls(settings, given, variables("HOME"));
        foreach (var (name, value) in given.Where(pair => pair.Value.Length > 0))
        {
            Set(settings, name, value);
        }

        return settings;
    }

    private static string VariableOf(string name) =>
        name switch
        {
            "dbname" => "PGDATABASE",
            "application_name" => "PGAPPNAME",
            "connect_timeout" => "PGCONNECT_TIMEOUT",
            _ => $"PG{name.Replace("_", "").ToUpperInvariant()}",
        };

    private static Dictionary<string, string> Split(string url)
    {
        var parts = Shape().Match(url);
        if (!parts.Success || BadEscape().IsMatch(url))
        {
            throw Malformed();
        }

        string Decoded(Capture text) => Uri.UnescapeDataString(text.Value);
        var given = new Dictionary<string, string>
        {
            ["user"] = Decoded(parts.Groups["user"]),
            ["password"] = Decoded(parts.Groups["password"]),
            ["host"] = string.Join(',', parts.Groups["host"].Captures.Select(Decoded)),
            ["port"] = string.Join(',', parts.Groups["port"].Captures.Select(port => port.Value.TrimStart(':'))),
            ["dbname"] = Decoded(parts.Groups["dbname"]),
        }
            .Where(part => part.Value.Length > 0)
            .ToDictionary();
        foreach (
            var (name, value) in parts
                .Groups["name"]
                .Captures.Select(Decoded)
                .Zip(parts.Groups["value"].Captures.Select(Decoded))
        )
        {
            var isJdbc = (name, value) is ("ssl", "true");
            given[isJdbc ? "sslmode" : name] = isJdbc ? "require" : value;
        }

        return given;
    }

    private static void SetHosts(NpgsqlConnectionStringBuilder settings, Dictionary<string, string> given)
    {
        var (hosts, ports) = (given.Take("host", "").Split(','), given.Take("port", "").Split(','));
        if (ports.Length != 1 && ports.Length != hosts.Length)
        {
            throw Wrong("port");
        }

        var servers = hosts.Select((host, index) => ServerOf(host, ports[ports.Length == 1 ? 0 : index])).ToList();
        var (wanted, balance) = (
            given.Take("target_session_attrs", "any"),
            given.Take("load_balance_hosts", "disable")
        );
        if (servers is [var only] && wanted == "any")
        {
            (settings.Host, settings.Port) = only;
            return;
        }

        // Npgsql looks at what kind of server it has reached only where it has several to choose from.
        var listed = servers
            .Select(server =>
                server.Host.Contains(':') ? $"[{server.Host}]:{server.Port}" : $"{server.Host}:{server.Port}"
            )
            .ToList();
        settings.Host = string.Join(',', listed is [var one] ? [one, one] : listed);
        Set(settings, "target_session_attrs", wanted);
        settings.LoadBalanceHosts = balance switch
        {
            "disable" => false,
            "random" => true,
            _ => throw Wrong("load_balance_hosts"),
        };
    }

    private static (string Host, int Port) ServerOf(string host, string port)
    {
        var number =
            port.Length == 0 ? NpgsqlConnection.DefaultPort
            : ushort.TryParse(port, NumberStyles.None, CultureInfo.InvariantCulture, out var parsed) && parsed > 0
                ? parsed
            : throw Wrong("port");
        var local = Path.Exists($"{SocketFolder}/.s.PGSQL.{number}") ? SocketFolder : "localhost";
        return (host.Length > 0 ? host : local, number);
    }

    private static void SetTls(NpgsqlConnectionStringBuilder settings, Dictionary<string, string> given, string? home)
    {
        var root = given.Take("sslrootcert", "");
        Set(settings, "sslmode", given.Take("sslmode", root == "system" ? "verify-full" : "prefer").Replace("-", ""));
        if (root == "system" && settings.SslMode != SslMode.VerifyFull)
        {
            throw new StartupException("The URL has sslrootcert=system, which needs sslmode=verify-full.");
        }

        // To psql, require means verify-ca as soon as there is an authority to check against.
        var usual = $"{home}/.postgresql/root.crt";
        settings.RootCertificate =
            root == "system" ? null
            : root.Length > 0 ? root
            : File.Exists(usual) ? usual
            : null;
        if (settings is { SslMode: SslMode.Require, RootCertificate: not null })
        {
            settings.SslMode = SslMode.VerifyCA;
        }
    }

    private static string Take(this Dictionary<string, string> given, string name, string otherwise) =>
        given.Remove(name, out var value) ? value : otherwise;

    /// <summary>Npgsql's own names work too, as in "Maximum Pool Size". Most of libpq's are those without underscores.</summary>
    private static void Set(NpgsqlConnectionStringBuilder settings, string name, string value)
    {
        var npgsqlName = name switch
        {
            "dbname" => "Database",
            "user" => "Username",
            "connect_timeout" => "Timeout",
            "gssencmode" => "GSS Encryption Mode",
            "sslcert" => "SSL Certificate",
            "target_session_attrs" => "Target Session Attributes",
            _ => name.Replace("_", ""),
        };
        try
        {
            settings[npgsqlName] = value;
        }
        catch (ArgumentException)
        {
            throw settings.ContainsKey(npgsqlName)
                ? Wrong(name)
                : new StartupException($"The URL has the parameter {name}, which is not supported.");
        }
    }

    /// <summary>No value is repeated, since it may be part of a password.</summary>
    private static StartupException Wrong(string name) =>
        new($"The URL has the parameter {name}, whose value is wrong.");

    private static StartupException Malformed() =>
        new("That is not a valid URL. Write postgres://user:password@host:5432/name, and percent-encode the password.");

    [GeneratedRegex(
        """
            ^\w+://
            ((?<user>[^:@/]*) (:(?<password>[^@/]*))? @)?
            (\[(?<host>[^\]]+)\] | (?<host>[^\[:,/?@]*)) (?<port>(:[0-9]*)?)
            (, (\[(?<host>[^\]]+)\] | (?<host>[^\[:,/?@]*)) (?<port>(:[0-9]*)?))*
            (/(?<dbname>[^?@]*))?
            (\? ((?<name>[^=&@]+)=(?<value>[^&]*) (&|\z))*)? \z
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture,
        matchTimeoutMilliseconds: 1000
    )]
    private static partial Regex Shape();

    [GeneratedRegex("%(00|(?![0-9A-Fa-f]{2}))")]
    private static partial Regex BadEscape();
}
