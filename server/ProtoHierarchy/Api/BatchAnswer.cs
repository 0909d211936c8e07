using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Etags;

namespace ProtoHierarchy.Api;

/// <summary>A batch comes back larger than it was sent, and a stock gRPC client takes no more than it may send.</summary>
internal static class BatchAnswer
{
    public static IMessage Fit(Call call, ResourceModel resource, IMessage answer)
    {
        if (call.Flag(StandardField.IdsOnly))
        {
            return IdsOf(resource, answer);
        }

        if (
            !call.Path.IsFlat
            && call.Field(StandardField.IdsOnly) is not null
            && answer.CalculateSize() > Limits.MessageBytes
        )
        {
            // Headers arrive even where the message is then refused.
            call.Http.Response.Headers["Large-Answer"] =
                "The batch is stored, and its answer is over 4 MiB. For a short one, set ids_only; a request_id that was sent stays valid.";
        }

        return answer;
    }

    private static IMessage IdsOf(ResourceModel resource, IMessage answer)
    {
        var shape = resource.Flat.Schema.Describe(answer.Descriptor);
        var (list, brief) = (resource.FieldIn(shape, repeated: true), shape.Root.CreateMessage());
        foreach (var count in shape.Fields.Where(field => field != list && field.GetValue(answer) is not null))
        {
            count.SetValue(brief, count.GetValue(answer)!);
        }

        foreach (var created in list.GetMessages(answer))
        {
            list.SetValue(brief, resource.AsPart(created, resource.EtagOf(created)));
        }

        return brief;
    }
}
