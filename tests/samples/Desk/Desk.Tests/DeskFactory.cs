using System.Security.Claims;
using System.Security.Cryptography;
using Grpc.Net.Client;
using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Mvc.Testing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace Desk.Tests;

public sealed class DeskFactory : WebApplicationFactory<Program>
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();
    private readonly SymmetricSecurityKey _key = new(RandomNumberGenerator.GetBytes(32));

    public HttpClient RestAs(string user, string role = "customer", string tenant = "north")
    {
        var token = new JsonWebTokenHandler().CreateToken(
            new SecurityTokenDescriptor
            {
                Subject = new ClaimsIdentity([new("sub", user), new("role", role), new("tenant", tenant)]),
                SigningCredentials = new(_key, SecurityAlgorithms.HmacSha256),
            }
        );
        var client = CreateDefaultClient();
        client.DefaultRequestHeaders.Authorization = new("Bearer", token);
        return client;
    }

    public TicketService.TicketServiceClient TicketsAs(string user, string role = "customer") =>
        new(GrpcChannel.ForAddress(Server.BaseAddress, new() { HttpClient = RestAs(user, role) }));

    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        _folder.Delete(recursive: true);
    }

    protected override void ConfigureWebHost(IWebHostBuilder builder) =>
        builder
            .UseSetting("ConnectionStrings:Desk", $"Data Source={_folder.FullName}/desk.db;Pooling=false")
            .ConfigureServices(services =>
                services.Configure<JwtBearerOptions>("Bearer", jwt => jwt.TokenValidationParameters = new()
                    {
                        IssuerSigningKey = _key,
                        ValidateIssuer = false,
                        ValidateAudience = false,
                    })
            );
}
