using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace GrpcAnimals.Tests;

/// <summary>A host in this process, with a database of its own. An error in its log fails the test.</summary>
internal abstract class LocalHost(Scratch scratch, LogSink log) : RestHost, IAsyncDisposable
{
    public Scratch Scratch => scratch;

    public LogSink Log => log;

    public WebApplication App { get; protected set; } = null!;

    /// <summary>Leaves the database as it is.</summary>
    public virtual async Task StopAsync()
    {
        await App.StopAsync();
        await App.DisposeAsync();
    }

    /// <summary>Removes every row, and starts the ids from 1 again.</summary>
    public async Task EmptyAsync()
    {
        await using var scope = App.Services.CreateAsyncScope();
        var type = scope.ServiceProvider.GetRequiredService<DbContextOptions>().ContextType;
        await scratch.EmptyAsync((DbContext)scope.ServiceProvider.GetRequiredService(type));
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        scratch.Dispose();
        log.AssertNoErrors();
    }
}
