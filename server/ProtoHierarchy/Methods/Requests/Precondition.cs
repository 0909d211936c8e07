namespace ProtoHierarchy.Methods.Requests;

/// <summary>Something that must hold of a row's etag for a write to go ahead.</summary>
/// <param name="Holds">Tests the etag.</param>
/// <param name="Refusal">Makes the error, from what a sentence calls the row.</param>
internal sealed record Precondition(Func<string, bool> Holds, Func<string, ApiException> Refusal)
{
    public void Check(string etag, string row)
    {
        if (!Holds(etag))
        {
            throw Refusal(row);
        }
    }
}
