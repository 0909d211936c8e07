namespace ProtoHierarchy;

internal enum StoreKind
{
    Sqlite,
    InMemory,
    Postgres,
    Other,
}

internal static class StoreKinds
{
    public static StoreKind Of(DbContext context) =>
        context.Database.ProviderName switch
        {
            "Microsoft.EntityFrameworkCore.Sqlite" => StoreKind.Sqlite,
            "Microsoft.EntityFrameworkCore.InMemory" => StoreKind.InMemory,
            "Npgsql.EntityFrameworkCore.PostgreSQL" => StoreKind.Postgres,
            _ => StoreKind.Other,
        };
}
