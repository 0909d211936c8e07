using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Methods.Requests;

/// <summary>Something that must hold of a row's etag for a write to go ahead.</summary>
/// <param name="Holds">Tests the stored etag, which is null if the resource has none.</param>
/// <param name="Refusal">Makes the error, from what a sentence calls the row.</param>
internal sealed record Precondition(Func<string?, bool> Holds, Func<string, ApiException> Refusal)
{
    public void Check(ResourceModel resource, Row row)
    {
        if (!Holds(resource.Etag?.TextOf(row)))
        {
            throw Refusal(resource.Describe(resource.IdOf(row)));
        }
    }
}
