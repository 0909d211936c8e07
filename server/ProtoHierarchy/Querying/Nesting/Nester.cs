using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Querying.Nesting;

/// <summary>Puts related resources into messages, with one query for each relation and level however many rows there are.</summary>
/// <param name="queries">Reads them.</param>
/// <param name="isJson">Whether sizes are those of JSON.</param>
internal readonly struct Nester(Queries queries, bool isJson)
{
    /// <summary>Rows as a get returns them.</summary>
    public async ValueTask<List<IMessage>> ToFullMessagesAsync(ResourceModel resource, List<Row> rows)
    {
        var access = await queries.Access.FieldsOfAsync(resource);
        var shown = rows.ConvertAll(row => Shown.Of(access, row, resource.Full));
        await new NestingPass(queries, isJson, long.MaxValue).TryNestAsync(resource, shown, resource.Full);
        return shown.ConvertAll(row => row.Message);
    }

    /// <summary>What a read gives as the row's etag.</summary>
    public async ValueTask<string> EtagOfAsync(ResourceModel resource, Row row)
    {
        if (resource.VersionOf(row) is { } version)
        {
            return version;
        }

        // A read has the items of an owned list in the order of their keys, and a tracked row in any.
        var read = resource.Reads.NeedsWhole(resource.Own)
            ? await queries.GetAsync(resource, resource.IdOf(row), withDeleted: true)
            : row;
        var shown = Shown.Of(await queries.Access.FieldsOfAsync(resource), read, resource.Own);
        await new NestingPass(queries, isJson, long.MaxValue).TryNestAsync(resource, [shown], resource.Own);
        return resource.EtagOf(shown.Message);
    }

    /// <summary>Nests into as many of the first rows as memory allows. A page could not hold more anyway.</summary>
    public async Task<List<Shown>> NestAsync(ResourceModel resource, List<Shown> rows, Selection selection)
    {
        var access = await queries.Access.FieldsOfAsync(resource);
        var roomOfOne = selection.MaskAt is null ? long.MaxValue : Limits.MaskedBytes;
        while (
            !await new NestingPass(queries, isJson, rows.Count > 1 ? 2L * Limits.MessageBytes : roomOfOne).TryNestAsync(
                resource,
                rows,
                selection
            )
        )
        {
            rows =
                rows.Count > 1
                    ? [.. rows.Take(rows.Count / 2).Select(shown => Shown.Of(access, shown.Row, selection))]
                    : throw ApiException.Of(
                        selection.MaskAt!,
                        $"nests more than {Limits.MaskedBytes >> 20} MiB in one {resource.Flat.Noun}. Name fewer fields, or list the related rows."
                    );
        }

        return rows;
    }
}
