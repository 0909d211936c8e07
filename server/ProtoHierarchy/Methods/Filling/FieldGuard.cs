using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>
/// Holds what a request sends to the caller's field rules, before any of it reaches an entity. What the application's
/// own code sets is never judged.
/// </summary>
internal sealed class FieldGuard(Validation validation)
{
    private const int AllExceptions = -1;

    private readonly Dictionary<ResourceModel, List<FieldLimit>> _locks = [];

    /// <summary>Learns the rules of a resource, and of those whose rows a create of it can nest.</summary>
    public async ValueTask LearnAsync(CallerAccess access, ResourceModel resource)
    {
        if (!_locks.ContainsKey(resource))
        {
            _locks[resource] = (await access.FieldsOfAsync(resource)).Limits.FindAll(limit => limit.Locks);
            foreach (var relation in resource.Relations.Where(relation => !relation.Flat.IsOutputOnly))
            {
                await LearnAsync(access, relation.Target);
            }
        }
    }

    /// <summary>The input for a stored row, without the fields that the caller may not write in it as it is.</summary>
    public Input ForStored(ResourceModel resource, Input input, Row row) =>
        Restrict(resource, input, row, row.ExceptionsMet);

    /// <summary>The same for a new row. A rule with a condition waits for <see cref="CheckWhenSaved"/>.</summary>
    public Input ForNew(ResourceModel resource, Input input) => Restrict(resource, input, stored: null, AllExceptions);

    public void CheckWhenSaved(ResourceModel resource, Input input, Row row)
    {
        if (
            _locks
                .GetValueOrDefault(resource)
                ?.Exists(limit => limit.Exception is not null && IsSent(input, limit.Path[0])) == true
        )
        {
            validation.OnConditions.Add(
                (resource, row, () => Restrict(resource, input, stored: null, row.ExceptionsMet))
            );
        }
    }

    /// <summary>A new class would drop the fields of the old one, or lift a rule that is about that.</summary>
    public void CheckClassChange(ResourceModel resource, Row row, ClassModel next, string at)
    {
        if (
            _locks[resource]
                .Find(limit =>
                    limit.HoldsWith(row.ExceptionsMet) && limit.IsLostBetween(row.Entity.GetType(), next.ClrType)
                ) is
            { } lost
        )
        {
            throw ApiException.Of(
                at,
                $"cannot change, since you may not write {lost.Path[0].Name}.",
                ErrorReason.PermissionDenied
            );
        }
    }

    /// <summary>A condition may go by the class, which no rule can make read only.</summary>
    public void CheckUncoversNothing(ResourceModel resource, Row old, Row next, string at)
    {
        var hidden = _locks[resource]
            .FindAll(limit =>
                limit is { Hides: true, Exception: not null }
                && limit.HoldsWith(old.ExceptionsMet)
                && limit.Class.IsInstanceOfType(old.Entity)
            );
        void Check()
        {
            if (hidden.Find(limit => !limit.HoldsWith(next.ExceptionsMet)) is { } lifted)
            {
                throw ApiException.Of(
                    at,
                    $"cannot change, since you may not read {lifted.Path[0].Name}.",
                    ErrorReason.PermissionDenied
                );
            }
        }

        validation.OnConditions.AddRange(hidden.Count == 0 ? [] : [(resource, next, Check)]);
    }

    private static bool IsSent(Input input, FlatField field) => field.GetValue(input.Message) is not null;

    private Input Restrict(ResourceModel resource, Input input, Row? stored, int exceptionsMet)
    {
        if (_locks.GetValueOrDefault(resource) is not [_, ..] locks)
        {
            return input;
        }

        // A row meets every condition that is about another class, and so about one that it is only now to get.
        bool Holds(FieldLimit limit) =>
            input.Type.ClrType.IsAssignableTo(limit.Class)
            && (limit.HoldsWith(exceptionsMet) || (stored is not null && !limit.Class.IsInstanceOfType(stored.Entity)));

        var violations = new List<FieldViolation>();
        var choices = Restrict(input, stored, locks.FindAll(Holds), depth: 0, violations);
        return violations.Count == 0
            ? input with
            {
                Choices = choices,
            }
            : throw ApiException.Of(violations, ErrorReason.PermissionDenied);
    }

    private List<Choice> Restrict(
        Input input,
        Row? stored,
        List<FieldLimit> limits,
        int depth,
        List<FieldViolation> violations
    )
    {
        var choices = input.Choices.ToList();
        foreach (var own in limits.GroupBy(limit => limit.Path[depth]))
        {
            var (flat, whole) = (own.Key, own.Where(limit => limit.Path.Length == depth + 1).ToList());
            var place = choices.FindIndex(choice => choice.Field.Flat == flat);
            var (choice, at) = (place < 0 ? null : choices[place], input.Path.Of(flat));
            var isNamed = IsSent(input, flat) || (!input.Replaces && choice?.IsImplied == false);
            Choice? kept = null;
            if (whole.Exists(limit => limit.Hides))
            {
                validation.Hidden.Add(at);
                if (isNamed || input.Mask?.Names(flat) == true)
                {
                    violations.Refuse(at, "is hidden from you. Leave it out.");
                }
            }
            else if (whole.Count == 0)
            {
                kept = choice is null ? null : RestrictParts(input, choice, stored, [.. own], depth + 1, violations);
            }
            else if (choice?.Field is LinkField && stored is not null)
            {
                kept = isNamed ? choice with { IsReadOnly = true } : null;
            }
            else if (WouldChange(input, flat, choice, stored))
            {
                violations.Refuse(
                    at,
                    stored is null
                        ? "is read only for you. Leave it out."
                        : "is read only for you. Leave it out, or send it as it was read."
                );
            }

            if (place >= 0)
            {
                choices.RemoveAt(place);
                choices.InsertRange(place, kept is null ? [] : [kept]);
            }
        }

        return choices;
    }

    /// <summary>A relation has no choice, and only a create takes rows in it.</summary>
    private static bool WouldChange(Input input, FlatField field, Choice? choice, Row? stored) =>
        stored is null || choice is null
            ? !field.IsOutputOnly && IsSent(input, field) && (choice is not null || !input.IsUpdate)
            : (IsSent(input, field) || !choice.IsImplied) && !IsUnchanged(input, choice, stored);

    private static bool IsUnchanged(Input input, Choice choice, Row stored) =>
        choice is { Parts: { } parts, Field: ObjectField field } && field.Get(stored) is { } value
            ? parts.All(part => IsUnchanged(input.Into(field, parts), part, new(value)))
            : FieldChanges.IsLeftAlone(input, choice, stored, Basis.Stored);

    /// <summary>An object is merged in place of being replaced, so that the parts which the caller may not write stay.</summary>
    private Choice? RestrictParts(
        Input input,
        Choice choice,
        Row? stored,
        List<FieldLimit> limits,
        int depth,
        List<FieldViolation> violations
    )
    {
        var (field, isSent) = ((ObjectField)choice.Field, IsSent(input, choice.Field.Flat));
        if (!isSent && choice is { IsImplied: false, Parts: null } && !input.Replaces)
        {
            violations.Refuse(input.PlaceOf(field), "has parts that you may not write. Clear the others one by one.");
            return null;
        }

        var current = stored is not null && field.Get(stored) is { } value ? new Row(value) : null;
        var inner = input.Into(field, choice.Parts ?? field.Parts.Whole);
        var parts = Restrict(inner, current, limits, depth, violations);
        if (current is null)
        {
            return choice;
        }

        parts.RemoveAll(part => IsUnchanged(inner, part, current));
        return parts.Count == 0 ? null : choice with { Parts = parts };
    }
}
