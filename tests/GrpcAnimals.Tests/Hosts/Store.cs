using System.Reflection;
using Xunit.Sdk;

namespace GrpcAnimals.Tests;

/// <summary>A database, and whether the library set it up or is a guest on the application's own context.</summary>
public enum Store
{
    Sqlite,
    Memory,
    Postgres,
    GuestSqlite,
    GuestMemory,
    GuestPostgres,
    GuestMariaDb,
}

internal static class StoreKinds
{
    public static bool IsGuest(this Store store) => store >= Store.GuestSqlite;

    public static bool IsSqlite(this Store store) => store is Store.Sqlite or Store.GuestSqlite;

    public static bool IsMemory(this Store store) => store is Store.Memory or Store.GuestMemory;

    public static bool IsPostgres(this Store store) => store is Store.Postgres or Store.GuestPostgres;
}

/// <summary>Runs a theory on each of these stores, or on the usual ones if none is named.</summary>
[AttributeUsage(AttributeTargets.Method)]
public class StoresAttribute(params Store[] stores) : DataAttribute
{
    /// <summary>A guest on InMemory runs the code of the other guests, on the store of <see cref="Store.Memory"/>.</summary>
    public static Store[] Usual =>
        [.. Enum.GetValues<Store>().Where(store => Effort.IsLong || store != Store.GuestMemory)];

    public override IEnumerable<object[]> GetData(MethodInfo testMethod) =>
        (stores.Length == 0 ? Usual : stores).Select(store => new object[] { store });
}

/// <summary>Runs a theory on each store but InMemory.</summary>
public sealed class SqlStoresAttribute()
    : StoresAttribute([.. Enum.GetValues<Store>().Where(store => !store.IsMemory())]);

/// <summary>Runs a theory as a guest on each database.</summary>
public sealed class GuestStoresAttribute() : StoresAttribute([.. Enum.GetValues<Store>().Where(StoreKinds.IsGuest)]);
