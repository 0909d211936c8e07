using Grpc.Net.Client;
using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Microsoft.Extensions.DependencyInjection;
using Museum;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>How an item's price, origin and parts are stored.</summary>
public enum Values
{
    Complex,
    ComplexJson,
    Owned,
    OwnedJson,

    /// <summary>As text, through a converter.</summary>
    Converted,
}

/// <summary>The museum's model in each way that it can be stored, behind one proto.</summary>
internal static class MuseumApp
{
    /// <summary>Every store and table mapping, with each way to store values that EF and the provider have there.</summary>
    public static TheoryData<Store, Mapping, Values> Layouts()
    {
        var layouts = new TheoryData<Store, Mapping, Values>();
        foreach (var store in new[] { Store.GuestSqlite, Store.GuestPostgres, Store.GuestMariaDb, Store.GuestMemory })
        {
            foreach (var mapping in new[] { Mapping.PerHierarchy, Mapping.PerType, Mapping.PerConcreteType })
            {
                foreach (var values in Enum.GetValues<Values>().Where(values => IsAllowed(store, mapping, values)))
                {
                    if (Effort.IsLong || !IsRepeat(store, mapping, values))
                    {
                        layouts.Add(store, mapping, values);
                    }
                }
            }
        }

        return layouts;
    }

    public static Task<SampleHost> StartAsync(
        Store store = Store.GuestSqlite,
        Mapping mapping = Mapping.PerHierarchy,
        Values values = Values.Owned,
        Action<HierarchyBuilder, IServiceCollection>? configure = null,
        Action<ModelBuilder>? change = null,
        Action<ResourceBuilder<Maker>>? makers = null,
        bool keepsRevisions = false
    ) =>
        SampleHost.StartAsync(
            SampleHost.Compose<MuseumContext>(
                (services, database) =>
                {
                    services.AddSingleton(new Layout(mapping, values, change)).AddHttpContextAccessor();
                    services.AddDbContext<MuseumContext, Context>(
                        (provider, options) =>
                        {
                            database(
                                options
                                    .ReplaceService<IModelCacheKeyFactory, ByLayout>()
                                    .AddInterceptors(provider.GetServices<IInterceptor>())
                            );
                            _ = keepsRevisions ? options.UseRevisions<Item>() : options;
                        }
                    );
                    var hierarchy = services.AddProtoHierarchy<MuseumContext>().AddMuseum(makers);
                    configure?.Invoke(hierarchy, services);
                },
                app =>
                {
                    app.MapHierarchyServices().AllowAnonymous();
                    app.MapProtoHierarchy();
                    app.MapHierarchyBrowser();
                }
            ),
            store
        );

    /// <summary>The resources as the sample's program has them.</summary>
    public static HierarchyBuilder AddMuseum(
        this HierarchyBuilder hierarchy,
        Action<ResourceBuilder<Maker>>? makers = null
    ) =>
        hierarchy
            .AddResource<Museum.V1.Maker, Maker>(own => (makers ?? (_ => { }))(own.Etag(maker => maker.Version)))
            .AddResource<Museum.V1.Loan, Loan>(loans => loans.Etag(loan => loan.Version))
            .AddAllResources("museum.v1");

    public static Task<int> RunInMuseumAsync(this SampleHost host, string sql) =>
        host.UseAsync(
            (MuseumContext museum) =>
                museum.Database.ExecuteSqlRawAsync(museum.Database.IsMySql() ? sql.Replace('"', '`') : sql)
        );

    public static GrpcChannel Channel(this RestHost host) =>
        GrpcChannel.ForAddress(
            host.Grpc,
            new()
            {
                HttpHandler = new SocketsHttpHandler { UseProxy = false },
                DisposeHttpClient = true,
            }
        );

    /// <summary>With the others EF refuses the model, or fails on a plain query of it.</summary>
    /// <summary>Without these, each database still has every mapping, and every way to keep values.</summary>
    private static bool IsRepeat(Store store, Mapping mapping, Values values) =>
        store != Store.GuestMemory && values == Values.Converted && mapping != Mapping.PerConcreteType;

    private static bool IsAllowed(Store store, Mapping mapping, Values values) =>
        store == Store.GuestMemory
            ? mapping == Mapping.PerHierarchy && values is Values.Owned or Values.Converted
            : mapping switch
            {
                Mapping.PerType => values is Values.Owned or Values.Converted,
                Mapping.PerConcreteType => values == Values.Converted,
                _ => true,
            };

    private sealed record Layout(Mapping Mapping, Values Values, Action<ModelBuilder>? Change);

    private sealed class ByLayout : IModelCacheKeyFactory
    {
        public object Create(DbContext context, bool designTime) => (((Context)context).Layout, designTime);
    }

    private sealed class Context(DbContextOptions<Context> options, Layout layout) : MuseumContext(options)
    {
        public Layout Layout => layout;

        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            base.OnModelCreating(modelBuilder);
            _ = layout.Mapping switch
            {
                Mapping.PerType => modelBuilder.Entity<Item>().UseTptMappingStrategy(),
                Mapping.PerConcreteType => modelBuilder.Entity<Item>().UseTpcMappingStrategy(),
                _ => null,
            };
            if (Database.IsNpgsql())
            {
                modelBuilder.Entity<Loan>().Property(loan => loan.Version).IsRowVersion();
            }
            else if (Database.IsMySql())
            {
                RelationalModelBuilderExtensions.UseCollation(modelBuilder, "utf8mb4_nopad_bin");
            }

            layout.Change?.Invoke(modelBuilder);
        }

        protected override void MapValues(EntityTypeBuilder<Item> items)
        {
            switch (layout.Values)
            {
                case Values.Complex or Values.ComplexJson:
                    MapComplex(items, asJson: layout.Values == Values.ComplexJson);
                    break;
                case Values.Owned or Values.OwnedJson:
                    MapOwned(items, asJson: layout.Values == Values.OwnedJson);
                    break;
                default:
                    AsJsonText(items.Property(item => item.Price));
                    AsJsonText(items.Property(item => item.Origin));
                    AsJsonText(items.Property(item => item.Parts));
                    break;
            }
        }

        private static void MapComplex(EntityTypeBuilder<Item> items, bool asJson)
        {
            var price = items.ComplexProperty(item => item.Price);
            price.Property(money => money.Amount);
            price.Property(money => money.Currency);

            items.ComplexProperty(item => item.Origin).ComplexProperty(address => address.Spot);

            if (asJson)
            {
                price.ToJson();
                items.ComplexProperty(item => item.Origin).ToJson();
                items.ComplexCollection(item => item.Parts).ToJson();
            }
            else
            {
                AsJsonText(items.Property(item => item.Parts));
            }
        }

        private static void MapOwned(EntityTypeBuilder<Item> items, bool asJson)
        {
            var (price, origin, parts) = (
                items.OwnsOne(item => item.Price),
                items.OwnsOne(item => item.Origin),
                items.OwnsMany(item => item.Parts)
            );
            price.Property(money => money.Amount);
            price.Property(money => money.Currency);
            origin.OwnsOne(address => address.Spot);
            if (asJson)
            {
                price.ToJson();
                origin.ToJson();
                parts.ToJson();
            }
            else
            {
                parts.HasKey("Id");
            }
        }
    }
}
