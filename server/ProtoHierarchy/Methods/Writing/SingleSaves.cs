using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Recognises the writes that are some reads and then one save, with no lock before it and nothing to check or read after.</summary>
internal static class SingleSaves
{
    /// <summary>Unless it has a request id, which is a second save.</summary>
    public static bool CanCreate(ResourceModel resource) => IsPlain(resource) && !resource.HasGivenIds;

    /// <summary>Without an etag, the row is locked.</summary>
    public static bool CanUpdate(ResourceModel resource) => IsPlain(resource) && resource.Etag is not null;

    private static bool IsPlain(ResourceModel resource) =>
        resource
            is { Options.Rules: null, Relations: [], Nests: false, Reads.IsChangedByStore: false, Key.Columns: [_] }
        && resource.Classes.All(type => type.ValidatedWith.Count == 0)
        && resource.References.All(reference => reference.Own.Columns is [_])
        && resource.Fields.All(field =>
            field is ScalarField or EtagField
            && field.Member.Column is { } column
            && (column.ValueGenerated == ValueGenerated.Never || column.IsPrimaryKey())
        );
}
