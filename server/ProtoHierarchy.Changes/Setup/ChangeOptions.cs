using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata.Conventions.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using ProtoHierarchy.Api;
using ProtoHierarchy.Changes.Recording;
using ProtoHierarchy.Changes.Tables;
using ProtoHierarchy.Setup;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Changes.Setup;

/// <summary>What a context records, and the services of EF that do it.</summary>
internal sealed record ChangeOptions : IChangePackage
{
    public bool LogsChanges { get; init; }

    public IReadOnlySet<Type> Revised { get; init; } = new HashSet<Type>();

    public DbContextOptionsExtensionInfo Info => new ExtensionInfo(this);

    /// <summary>InMemory has no transactions, and so records nothing. An application's tests can still run on it.</summary>
    public void ApplyServices(IServiceCollection services)
    {
        if (services.Any(service => service.ServiceType == typeof(IRelationalConnection)))
        {
            services.AddScoped<IConventionSetPlugin, ChangeTables>().AddScoped<SaveLog>();
            services.AddScoped<ISaveLog>(provider => provider.GetRequiredService<SaveLog>());
            services.Replace(ServiceDescriptor.Scoped<IDatabase, LoggedDatabase>());
        }
    }

    public void Validate(IDbContextOptions options)
    {
        var provider = Providers.Of(Providers.ExtensionIn(options)?.GetType().Assembly.GetName().Name);
        if (provider is not (Provider.Sqlite or Provider.Postgres or Provider.InMemory))
        {
            throw new InvalidOperationException("UseChangeLog and UseRevisions need SQLite or PostgreSQL.");
        }

        var replaced = options
            .FindExtension<CoreOptionsExtension>()
            ?.ReplacedServices?.GetValueOrDefault((typeof(IDatabase), null));
        if (replaced?.Namespace?.StartsWith($"{nameof(ProtoHierarchy)}.", StringComparison.Ordinal) == false)
        {
            throw new InvalidOperationException(
                $"UseChangeLog and UseRevisions would not see the saves of {replaced.Name}, which replaces IDatabase."
            );
        }
    }

    public IChangeCalls Start(IServiceProvider services, Store store) => new ChangeCalls(services, store);

    public Task<bool> ForgetSomeAsync(UnitOfWork work, DateTimeOffset now) =>
        work.Context.Database.IsRelational()
            ? LogTable.Of(work.Context).ForgetSomeAsync(work, now)
            : Task.FromResult(false);

    private sealed class ExtensionInfo(ChangeOptions options) : DbContextOptionsExtensionInfo(options)
    {
        public override bool IsDatabaseProvider => false;

        public override string LogFragment => "using ProtoHierarchy.Changes ";

        private ChangeOptions Options => options;

        public override int GetServiceProviderHashCode() =>
            HashCode.Combine(options.LogsChanges, options.Revised.Count);

        /// <summary>A model is cached with the services, and these options are a part of it.</summary>
        public override bool ShouldUseSameServiceProvider(DbContextOptionsExtensionInfo other) =>
            other is ExtensionInfo { Options: var same }
            && same.LogsChanges == options.LogsChanges
            && same.Revised.SetEquals(options.Revised);

        public override void PopulateDebugInfo(IDictionary<string, string> debugInfo) { }
    }
}
