using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Changes.Tables;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Storage.Running;

namespace ProtoHierarchy.Changes.Watching;

/// <summary>What one watch asks of the database. Each read is short, and holds no connection afterwards.</summary>
internal sealed class WatchReads(WatchRequest request, ResourceMethods methods, WatchRoom room, Caller caller)
{
    private readonly ResourceModel _resource = request.Resource;
    private Sight? _lasting;

    /// <summary>What the log calls the rows.</summary>
    public string Hierarchy { get; private set; } = "";

    /// <summary>Checks the request, and finds the end of the log.</summary>
    public async Task<WatchStart> StartAsync()
    {
        while (true)
        {
            if (await ReadAsync(TryStartAsync) is { } start)
            {
                return start;
            }

            // A place is named by an entry, so an empty log gets one.
            await methods.Sessions.WriteAsync(caller, rows: 1, session =>
                OwnTable.ReadAsync(
                    session.Unit,
                    LogTable
                        .Of(session.Context)
                        .Insert([], caller.Services.GetRequiredService<TimeProvider>().GetUtcNow()),
                    rows => rows.NextResultAsync()
                )
            );
        }
    }

    public Task<LoggedChanges> SinceAsync(LogPlace from) =>
        ReadAsync(session => LogTable.Of(session.Context).SinceAsync(session.Unit, from));

    /// <summary>The same for all watches of the server, so it does not wait behind their reads.</summary>
    public Task<LoggedChanges> PollAsync(LogPlace from) =>
        methods.Sessions.ReadAsync(caller, session => LogTable.Of(session.Context).SinceAsync(session.Unit, from));

    public Task<RowPage> SightAsync() => ReadAsync(async session => new RowPage(await SightOfAsync(session), [], null));

    /// <param name="keys">Null for all matches.</param>
    /// <param name="token">That of the page before, or empty.</param>
    public Task<RowPage> PageAsync(string[]? keys, string token) =>
        ReadAsync(async session =>
        {
            var (list, sight) = (request.List, await SightOfAsync(session));
            RowId[]? ids = keys is null
                ? null
                : [.. keys.Select(key => _resource.Key.Text.Parse(key).Value).OfType<RowId>()];
            list = list with
            {
                Rows = list.Rows with { Among = ids },
                PageToken = list.PageToken with { Value = token },
            };
            var page = ids is [] ? new([], null) : await methods.Lister.ListAsync(session, list, Limits.PageSize);
            return new RowPage(sight, page.Messages.ConvertAll(RowOf), page.NextToken);
        });

    private WatchedRow RowOf(IMessage message)
    {
        var bytes = message.ToByteArray();
        return new(
            _resource.IdIn(message).ToString(),
            message,
            BitConverter.ToInt64(SHA256.HashData(bytes)),
            bytes.Length
        );
    }

    private async Task<WatchStart?> TryStartAsync(Session session)
    {
        var (context, database) = (session.Context, methods.Sessions.Catalog.Store.Database);
        if (Transactions.IsOpen(context))
        {
            throw new InvalidOperationException(
                $"A watch of {_resource.Name} would keep its request's transaction open for as long as it lasts. Begin none for it."
            );
        }

        if (_resource.Options.FindQuery(request.List.Rows.Query.Value) is { ReadsClock: true } named)
        {
            throw ApiException.Of(
                request.List.Rows.Query.At,
                $"is {named.Name}, whose rows change with the time and with no write. Watch a filter instead."
            );
        }

        Hierarchy = Recording.Hierarchy.Of(context.Model.FindEntityType(_resource.Entity.Name)!).Name;
        var (log, sight) = (LogTable.Of(context), await SightOfAsync(session));
        var isPrivate =
            sight.Varies
            || database.InterceptsCommands
            || (log.IsPostgres && database.MayHideRows && await HasRowSecurityAsync(session));
        var name =
            $"{context.Database.GetConnectionString()} {log.Name} {(database.InterceptsCommands ? request.Credentials : "")}";
        return await log.FindEndAsync(session.Unit) is { } end
            ? new(
                sight,
                end,
                name,
                isPrivate,
                request.TokensPlace is { } place && await log.HasAsync(session.Unit, place)
            )
            : null;
    }

    private Task<bool> HasRowSecurityAsync(Session session)
    {
        var sql = session.Context.GetService<ISqlGenerationHelper>();
        string[] tables =
        [
            .. session
                .Context.Model.FindEntityType(_resource.Entity.Name)!
                .GetDerivedTypesInclusive()
                .SelectMany(type => type.GetTableMappings())
                .Select(own => sql.DelimitIdentifier(own.Table.Name, own.Table.Schema)),
        ];
        return OwnTable.ReadAsync(
            session.Unit,
            new("SELECT FROM unnest(@tables) AS own WHERE row_security_active(own)", ("tables", tables)),
            rows => rows.ReadAsync()
        );
    }

    /// <summary>Under rules it is worked out in the same read as the rows, so it is just what those were read under.</summary>
    private async ValueTask<Sight> SightOfAsync(Session session)
    {
        var sight = _lasting
            ?? await Sight.OfAsync(session, _resource, await methods.Lister.PlanAsync(session, request.List));
        _lasting = sight.Varies ? null : sight;
        return sight;
    }

    private async Task<T> ReadAsync<T>(Func<Session, Task<T>> read)
    {
        using var held = new HeldSemaphores();
        await held.EnterAsync(room.Reads, caller.CancellationToken);
        return await methods.Sessions.ReadAsync(caller, session =>
        {
            // The rules would get the entities that they read last time, as those were then.
            session.Context.ChangeTracker.Clear();
            return read(session);
        });
    }
}

/// <param name="Sight">What decides the rows.</param>
/// <param name="End">That of the log, before any row is read.</param>
/// <param name="Database">The same for watches that read the same log.</param>
/// <param name="IsPrivate">Whether the table may have rows of which the watcher must not learn even the id.</param>
/// <param name="HasTokensPlace">Whether the log has the place of the request's token.</param>
internal sealed record WatchStart(Sight Sight, LogPlace End, string Database, bool IsPrivate, bool HasTokensPlace);

/// <summary>Some matches, and what they were read under.</summary>
internal sealed record RowPage(Sight Sight, List<WatchedRow> Rows, string? NextToken);

/// <summary>A row as the watcher sees it.</summary>
internal readonly record struct WatchedRow(string Id, IMessage Message, long Hash, int Size);
