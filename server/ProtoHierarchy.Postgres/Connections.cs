using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;

namespace ProtoHierarchy.Postgres;

internal static class Connections
{
    /// <summary>A closed connection from the same pool, for work that several calls share and that may outlast this one.</summary>
    public static NpgsqlConnection Another(this IRelationalConnection like) =>
        (NpgsqlConnection)((ICloneable)like.DbConnection).Clone();
}
