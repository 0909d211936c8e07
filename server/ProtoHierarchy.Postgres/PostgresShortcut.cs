using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

internal sealed class PostgresShortcut() : Shortcut(Provider.Postgres)
{
    public override IRunner Start(DbContext context) => new PostgresRunner(new(context, _ => { }, _ => { }));
}
