using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata.Conventions.Infrastructure;
using Microsoft.Extensions.DependencyInjection;

namespace ModelUtils;

/// <summary>Carries the clock in a context's options, and adds the conventions and interceptors.</summary>
internal sealed class ModelUtilsExtension(TimeProvider clock) : IDbContextOptionsExtension
{
    private TimeProvider Clock { get; } = clock;

    public DbContextOptionsExtensionInfo Info => new ExtensionInfo(this);

    /// <summary>The time to the microsecond, which is the finest that every database keeps.</summary>
    public static DateTime Now(DbContext context)
    {
        var clock = context.GetService<IDbContextOptions>().FindExtension<ModelUtilsExtension>()!.Clock;
        var ticks = clock.GetUtcNow().UtcTicks;
        return new DateTime(ticks - (ticks % TimeSpan.TicksPerMicrosecond), DateTimeKind.Utc);
    }

    public void ApplyServices(IServiceCollection services) =>
        services
            .AddSingleton<IConventionSetPlugin, ModelUtilsConventions>()
            .AddSingleton<IInterceptor, SaveInterceptor>()
            .AddSingleton<IInterceptor, ExecuteDeleteGuard>();

    public void Validate(IDbContextOptions options) { }

    private sealed class ExtensionInfo(IDbContextOptionsExtension extension) : DbContextOptionsExtensionInfo(extension)
    {
        public override bool IsDatabaseProvider => false;

        public override string LogFragment => "using ModelUtils ";

        public override int GetServiceProviderHashCode() => 0;

        public override bool ShouldUseSameServiceProvider(DbContextOptionsExtensionInfo other) =>
            other is ExtensionInfo;

        public override void PopulateDebugInfo(IDictionary<string, string> debugInfo) { }
    }
}
