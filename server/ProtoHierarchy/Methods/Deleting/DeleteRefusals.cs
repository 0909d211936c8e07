using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Methods.Deleting;

/// <summary>Why other rows stop a delete.</summary>
/// <param name="what">What a sentence calls the rows that the caller deletes.</param>
/// <param name="force">Null if the caller has no way to ask for it.</param>
/// <param name="linkTo">Gives the address of a list of those rows, if there is one.</param>
internal sealed class DeleteRefusals(string what, bool? force, Func<DeleteEffect, string?> linkTo)
{
    public bool IsForced => force == true;

    public ApiException Referenced(List<DeleteEffect> effects)
    {
        if (effects.Count == 0)
        {
            return Unchangeable();
        }

        var canBeForced =
            force is not null
            && effects.TrueForAll(effect => effect.Fate != Fate.Blocking)
            && effects.Where(effect => effect.Fate != Fate.Unlinked).Sum(effect => effect.Ids.Count)
                <= Limits.Dependents;
        var remedy =
            canBeForced ? ", or set force=true"
            : effects.Exists(effect => effect.CountsDeleted && !effect.Reference.Own.IsNullable)
                ? ", and purge those that are deleted"
            : "";
        var obstacles = effects.ConvertAll(effect => new Obstacle(
            effect.Fate,
            linkTo(effect) ?? effect.Holder.Name,
            $"{effect.Rows} {effect.Outcome}"
        ));
        return Refusal(
            $"{string.Join("; ", obstacles.Select(obstacle => obstacle.Description))}. Move or delete them first{remedy}.",
            obstacles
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

    private ApiException Refusal(string why, List<Obstacle>? obstacles = null) =>
        new(ErrorReason.StillReferenced, $"Cannot delete {what}: {why}") { Obstacles = obstacles ?? [] };
}
