using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace GrpcAnimals.Server.Security;

/// <summary>Tells a token that is wrong from one that cannot be checked, which its caller should simply send again.</summary>
internal sealed partial class TokenIssuer(IOptionsMonitor<JwtBearerOptions> options, ILogger<TokenIssuer> logger)
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private long _nextWarning;

    /// <summary>Whether the issuer's keys are at hand. Once fetched, they are kept through an outage.</summary>
    public async Task<bool> HasKeysAsync(CancellationToken cancellationToken)
    {
        var jwt = options.Get(JwtBearerDefaults.AuthenticationScheme);
        try
        {
            await jwt.ConfigurationManager!.GetConfigurationAsync(cancellationToken)
                .WaitAsync(Patience, cancellationToken);
            return true;
        }
        catch (Exception error) when (!cancellationToken.IsCancellationRequested)
        {
            if (Environment.TickCount64 >= _nextWarning)
            {
                _nextWarning = Environment.TickCount64 + 5000;
                LogUnreachable(jwt.Authority, error.GetBaseException().Message);
            }

            return false;
        }
    }

    [LoggerMessage(
        LogLevel.Warning,
        "Tokens cannot be checked, since the keys of {Authority} cannot be fetched: {Cause}"
    )]
    private partial void LogUnreachable(string? authority, string cause);
}
