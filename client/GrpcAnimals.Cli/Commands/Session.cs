using System.CommandLine;
using System.Security.Authentication;
using Grpc.Core;

namespace GrpcAnimals.Cli;

/// <summary>What every command shares: the global options, the client and the printer.</summary>
internal sealed class Session(Terminal terminal) : IDisposable
{
    private readonly Option<string> _server = new("--server")
    {
        Description = "The server's gRPC address. Default: ANIMALS_SERVER, or http://localhost:5081.",
        HelpName = "URL",
        Recursive = true,
    };

    private readonly Option<string> _apiKey = new("--api-key")
    {
        Description = "An API key or token. Prefer ANIMALS_KEY, which ps does not show.",
        HelpName = "KEY",
        Recursive = true,
    };

    private readonly Option<bool> _allowInsecure = new("--allow-insecure-credentials")
    {
        Description = "Sends the key over plain http to another host. Only for a private network that you trust.",
        Recursive = true,
    };

    private readonly Option<bool> _json = new("--json")
    {
        Description = "Prints one flat JSON object a line.",
        Recursive = true,
    };

    private ParseResult? _command;
    private AnimalsClient? _client;

    public Option[] Options => [_server, _apiKey, _allowInsecure, _json];

    public Terminal Terminal { get; } = terminal;

    public bool AsJson => _command!.GetValue(_json);

    public Printer Print => new(Terminal, AsJson);

    public AnimalService.AnimalServiceClient Animals => Client.Animals;

    public ShelterService.ShelterServiceClient Shelters => Client.Shelters;

    private AnimalsClient Client => _client ??= CreateClient();

    private string? Key =>
        Setting(_apiKey, "ANIMALS_KEY")?.Trim() is var key && key?.All(unit => unit is >= ' ' and <= '~') == false
            ? throw new UserException("The key must be printable ASCII.")
            : key;

    private Uri Address =>
        (Setting(_server, "ANIMALS_SERVER") ?? "http://localhost:5081") is var text
        && Uri.TryCreate(text.Contains("://") ? text : $"http://{text}", UriKind.Absolute, out var address)
        && address is { Scheme: "http" or "https", Query: "", Fragment: "", UserInfo: "" }
            ? address
            : throw new UserException("--server must be an address such as http://localhost:5081.");

    public void Begin(ParseResult command) => _command = command;

    /// <summary>What to tell the user of a failed call, a line for each bad field.</summary>
    public IReadOnlyList<string> Explain(RpcException error)
    {
        var server = Address.GetLeftPart(UriPartial.Path).TrimEnd('/');
        var cause = error.Status.DebugException?.GetBaseException().Message.TrimEnd('.')
            ?? error.Status.Detail.TrimEnd('.');
        return error.GetReason() switch
        {
            null when error.StatusCode == StatusCode.DeadlineExceeded => [$"{server} did not answer in time."],
            null
                when error.Status.Detail.Contains("HTTP_1_1_REQUIRED", StringComparison.Ordinal)
                    || error.StatusCode == StatusCode.Unimplemented =>
            [
                $"{server} does not serve the animals over gRPC. Give --server the gRPC port, by default 5081.",
            ],
            null when error.Status.DebugException?.InnerException is AuthenticationException =>
            [
                cause.Contains("certificate", StringComparison.OrdinalIgnoreCase)
                    ? $"The certificate of {server} is not accepted ({cause}). It must be current and have that name. For a private authority, set SSL_CERT_FILE or add it to the system's."
                    : $"Cannot make a secure connection to {server} ({cause}). Check the port, and whether it needs http://.",
            ],
            null
                when error.Status.DebugException?.GetBaseException() is HttpProtocolException or HttpIOException
                    || error.Status.Detail.Contains("HTTP/2 handshake", StringComparison.Ordinal) =>
            [
                $"{server} does not answer as a gRPC server. Check that this is the gRPC port, by default 5081, and whether it needs https://.",
            ],
            null => [$"Cannot reach {server} ({cause}). Start animals-server, or set --server or ANIMALS_SERVER."],
            "UNAUTHENTICATED" => ["The server needs a valid key. Set ANIMALS_KEY or --api-key."],
            "CLASS_CHANGED" => ["An update cannot change the class. Use animals reclassify."],
            "STILL_REFERENCED" => [error.Status.Detail.Replace("set force=true", "pass --force")],
            _ when error.GetFieldViolations() is [_, ..] violations =>
            [
                .. violations.Select(found => FieldOptions.Respell(found.Description)),
            ],
            _ => [error.Status.Detail],
        };
    }

    public void Dispose() => _client?.Dispose();

    private AnimalsClient CreateClient()
    {
        try
        {
            return new(
                new()
                {
                    Address = Address,
                    ApiKey = Key,
                    AllowInsecureCredentials = _command!.GetValue(_allowInsecure),
                }
            );
        }
        catch (ArgumentException error) when (error.ParamName == "options")
        {
            throw new UserException(
                $"The key would go to {Address.Host} unencrypted. Give --server an https:// address or, on a private network that you trust, pass {_allowInsecure.Name}."
            );
        }
    }

    private string? Setting(Option<string> option, string variable) =>
        _command!.GetValue(option)
        ?? (Environment.GetEnvironmentVariable(variable) is { Length: > 0 } value ? value : null);
}
