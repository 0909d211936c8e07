using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>Refuses the nested rows that a write would drop in silence. Those of a row that is sent back as it was read pass.</summary>
internal static class UnstoredRows
{
    public static void RefuseInCreate(ResourceModel resource, Input input, List<FieldViolation> violations)
    {
        foreach (var relation in resource.Relations)
        {
            if (!relation.Flat.IsOutputOnly || relation.Flat.GetValue(input.Message) is null)
            {
                continue;
            }

            var at = input.Path.Of(relation.Flat);
            if (relation is { LeadsToParent: false, Link: null })
            {
                violations.Refuse(
                    at,
                    $"is output only, so a create cannot store rows in it. Create them on their own, or have the service open it: dotnet protohierarchy update --writable {relation.Navigation.DeclaringEntityType.ClrType.Name}.{relation.Navigation.Name}"
                );
            }
            else if (
                input.Choices.Select(choice => choice.Field).FirstOrDefault(relation.Shows) is { } ids
                && input.ValueOf(ids) is null
            )
            {
                violations.Refuse(at, $"is output only. Send {input.PlaceOf(ids)} in its place.");
            }
        }
    }

    /// <summary>Only a missing id shows that a row is new.</summary>
    public static void RefuseInUpdate(
        ResourceModel resource,
        Requests.NewValues values,
        List<FieldViolation> violations
    )
    {
        foreach (var relation in values.Replaces || values.Mask.Value.Count == 0 ? resource.Relations : [])
        {
            if (
                relation is { LeadsToParent: false, Target: { HasGivenIds: false } target }
                && relation.Flat.GetMessages(values.Message).Any(row => target.Id.Flat.GetValue(row) is null)
            )
            {
                violations.Refuse(
                    values.Path.Of(relation.Flat),
                    $"has a new {target.Flat.Noun}, which an update cannot add. Create it on its own."
                );
            }
        }
    }
}
