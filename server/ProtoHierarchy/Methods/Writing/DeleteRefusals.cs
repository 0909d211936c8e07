using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Why other rows stop a delete.</summary>
/// <param name="what">What a sentence calls the rows that the caller deletes.</param>
/// <param name="resource">Theirs.</param>
/// <param name="force">Null if the caller has no way to ask for it.</param>
internal sealed class DeleteRefusals(string what, ResourceModel resource, bool? force)
{
    public bool IsForced => force == true;

    public ApiException Referenced(ResourceModel holder, Reference reference, int count, bool canBeForced)
    {
        var principal = reference.ForeignKey.PrincipalEntityType;
        var subject =
            principal.GetRootType() == resource.Entity
                ? "it"
                : $"{Wording.A(principal.ShortName())} that would go with it";
        var number = count > Limits.Dependents ? $"over {Limits.Dependents}" : $"{count}";
        var remedy =
            canBeForced && force is not null && count <= Limits.Dependents ? ", or set force=true"
            : holder.IsSoftDeleted && !reference.Own.IsNullable ? ", and purge those that are deleted"
            : "";
        return Refusal(
            $"{subject} is the {reference.Name} of {number} {holder.Flat.Noun} {(count == 1 ? "row" : "rows")}. Move or delete them first{remedy}."
        );
    }

    public ApiException Unchangeable() =>
        Refusal(
            "other rows depend on it that this call cannot see or may not change. They must be moved or deleted first."
        );

    public ApiException TooMany() =>
        Refusal(
            $"more than {Limits.Dependents} other rows depend on it, which is the most that one delete may reach. Move some first, or remove them for good."
        );

    private ApiException Refusal(string why) => new(ErrorReason.StillReferenced, $"Cannot delete {what}: {why}");
}
