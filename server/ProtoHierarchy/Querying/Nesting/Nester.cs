using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Querying.Nesting;

/// <summary>Puts related resources into messages, with one query for each relation and level however many rows there are.</summary>
/// <param name="queries">Reads them.</param>
/// <param name="isJson">Whether sizes are those of JSON.</param>
internal readonly struct Nester(Queries queries, bool isJson)
{
    /// <summary>Entities as a read returns them.</summary>
    public async ValueTask<List<IMessage>> ToFullMessagesAsync(ResourceModel resource, List<object> entities)
    {
        var rows = entities.ConvertAll(entity => new Row(entity, resource.ToMessage(entity, resource.Full)));
        if (resource.Nests)
        {
            await new NestingPass(queries, isJson, long.MaxValue).TryNestAsync(
                resource,
                rows,
                resource.Options.NestingDepth
            );
        }

        return rows.ConvertAll(row => row.Message);
    }

    /// <summary>Nests into as many of the first rows as memory allows. A page could not hold more anyway.</summary>
    public async Task<List<Row>> NestAsync(ResourceModel resource, List<Row> rows)
    {
        while (
            !await new NestingPass(
                queries,
                isJson,
                rows.Count > 1 ? 2L * Limits.MessageBytes : long.MaxValue
            ).TryNestAsync(resource, rows, resource.Options.NestingDepth)
        )
        {
            rows =
            [
                .. rows.Take(rows.Count / 2)
                    .Select(row => row with { Message = resource.ToMessage(row.Entity, resource.Full) }),
            ];
        }

        return rows;
    }
}
