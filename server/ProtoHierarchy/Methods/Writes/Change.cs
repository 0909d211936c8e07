using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Methods.Writes;

/// <summary>An action of the application's own: an update whose new values its code gives.</summary>
/// <param name="id">The row.</param>
/// <param name="preconditions">What its etag must be.</param>
/// <param name="action">That code.</param>
/// <param name="path">Where errors say that the row is.</param>
internal sealed class Change(RowId id, List<Precondition> preconditions, RowAction action, FieldPath path) : WriteMethod
{
    public override Target Target => new(WriteKind.Update, [(id, preconditions)]);

    public override async ValueTask DecideAsync(Dictionary<RowId, RowWrite> loaded, ChangeSet changes, RowLoader loader)
    {
        var write = loaded[id];
        var (resource, row, type) = (write.Resource, write.Row, write.Resource.ClassOf(write.Row));
        if (!action.Class.IsInstanceOfType(write.Entity))
        {
            throw new ApiException(
                ErrorReason.InvalidState,
                $"This is only for {Wording.A(resource.Classes.First(own => own.ClrType == action.Class).Name)}, and {resource.Describe(id)} is {Wording.A(type.Name)}."
            );
        }

        await new Navigations(loader.Session).LoadAsync(
            write.Entity,
            NavigationsRead.By(action.Code, resource.Entity.Model)
        );
        var input = changes.Guard.ForStored(
            resource,
            new(type, type.Flat.CreateMessage(), path, []) { IsUpdate = true },
            row
        );
        var references = type
            .References.Where(reference => reference.IsChecked)
            .Select(reference => (reference, Had: reference.Own.IdOf(row)))
            .ToList();
        var wasWrong = BrokenRules(type, row, "").Select(broken => broken.Message).ToHashSet();

        await action.RunAsync(write.Entity);

        // An id that it sets is most often the caller's. A row that it has put into a navigation, it has found itself.
        foreach (var (reference, had) in references)
        {
            if (reference.Own.IdOf(row) is { } other && !other.Equals(had))
            {
                changes.Validation.Ids.Add(
                    new(reference, other, reference.Field is { } field ? path.Of(field.Flat) : path.OfWhole())
                );
            }
        }

        if (loader.Session.Context.EntryOf(write.Entity).State is EntityState.Deleted or EntityState.Detached)
        {
            throw new InvalidOperationException(
                "An action cannot remove its row, or stop tracking it. Call DeleteAsync."
            );
        }

        var found = new FieldViolations();
        foreach (
            var (property, message) in BrokenRules(type, row, "").Where(broken => !wasWrong.Contains(broken.Message))
        )
        {
            found.Add(property, message);
        }

        changes.Validation.Add(found, PropertyPlaces.Of(type, path));
        new ValueChecks(changes.Validation).CheckWhole(input, row, before: 0);
        (write.Path, write.IsAction) = (path, true);
        changes.Answered.Add(write);
    }

    /// <summary>The limits of its properties and columns that an object does not keep, each with the path of its property.</summary>
    private IEnumerable<(string Property, string Message)> BrokenRules(
        ClassModel type,
        Row row,
        string holder,
        FieldPath? inside = null
    )
    {
        var own = inside ?? path;
        foreach (
            var field in type.Fields.Where(field => field is not (LinkField or EtagField) && field.Member.CanBeGiven)
        )
        {
            var (value, property) = (field.Get(row), holder + field.Member.Name);
            if (field.Rules.Check(value, row.Entity, own.PlaceOf(field.Flat)) is { } message)
            {
                yield return (property, message);
            }
            else if (field is ObjectField { Parts: var parts } && value is not null)
            {
                var items = field.IsList
                    ? ((System.Collections.IEnumerable)value)
                        .OfType<object>()
                        .SelectMany(
                            (item, index) =>
                                BrokenRules(parts, new(item), $"{property}[{index}].", own.OfItem(field.Flat, index))
                        )
                    : BrokenRules(parts, new(value), $"{property}.", own.Into(field.Flat));
                foreach (var broken in items)
                {
                    yield return broken;
                }
            }
        }
    }
}
