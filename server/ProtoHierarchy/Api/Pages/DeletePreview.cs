using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Api.Pages;

/// <summary>effects.json: what removing some rows for good would do to others.</summary>
internal static class DeletePreview
{
    /// <summary>The ids are posted as a list of strings, since they may be too many for an address.</summary>
    public static async Task<object> DescribeAsync(HttpContext context, ModelOutline outline)
    {
        var key = context.Request.Query["resource"];
        var missing = new ApiException(ErrorReason.NotFound, "There is no such row that you may read and delete.");
        if (outline.Find(key, Verb.Get) is not { } resource || outline.Find(key, Verb.Delete, Verb.BatchDelete) is null)
        {
            throw missing;
        }

        var ids = (await ReadIdsAsync(context)).ConvertAll(text =>
            resource.Key.Text.Parse(text).Value as RowId ?? throw missing
        );
        var caller = Call.CallerOf(context, isFlat: true, context.RequestAborted);
        var previewer = context.RequestServices.GetRequiredService<MethodTable>()[resource].Previewer;
        return (await previewer.PreviewDeleteAsync(caller, ids)).ConvertAll(outline.Of);
    }

    private static async Task<List<string>> ReadIdsAsync(HttpContext context)
    {
        var (ids, wrong) = (
            new List<string>(),
            ApiException.Of("ids", $"must be a list of up to {Limits.BatchSize} strings.")
        );
        try
        {
            await foreach (
                var id in JsonSerializer.DeserializeAsyncEnumerable<string>(
                    context.Request.Body,
                    cancellationToken: context.RequestAborted
                )
            )
            {
                ids.Add(id is not null && ids.Count < Limits.BatchSize ? id : throw wrong);
            }
        }
        catch (JsonException)
        {
            throw wrong;
        }

        return ids;
    }
}
