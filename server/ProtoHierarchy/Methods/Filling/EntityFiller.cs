using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>Makes the entities that a request asks to create, with those nested in them.</summary>
internal sealed class EntityFiller(ChangeSet changes)
{
    private List<FieldViolation> Violations => changes.Validation.Violations;

    /// <summary>The class that a message names, or null, with a violation, if it names none that can have rows.</summary>
    public static ClassModel? ClassOf(
        ResourceModel resource,
        IMessage message,
        FieldPath path,
        List<FieldViolation> violations
    )
    {
        var type = resource.Flat.ClassOf(message);
        if (type.IsConcrete)
        {
            return resource.ClassOf(type);
        }

        var choices = path.IsFlat
            ? resource.Flat.ClassChoices
            : string.Join(", ", type.Kind!.Fields.Select(member => member.Name));
        violations.Refuse(path.OfClass(type), $"is required. It must be one of {choices}.");
        return null;
    }

    /// <summary>Adds the rows to the change set, and gives those that are not nested in another.</summary>
    public List<RowWrite> Create(ResourceModel resource, NewRows rows) =>
        rows.List is { } list ? CreateAll(resource, list, rows.Message, rows.Path, parent: null)
        : CreateOne(resource, rows.Message, rows.Path, parent: null) is { } row ? [row]
        : [];

    /// <summary>Whether the row that it is nested in decides it: as a whole, or as an id whose other parts have fields.</summary>
    private static bool IsSetBy(Reference parent, FieldModel field, ClassModel type) =>
        field.Member.Columns.Any(parent.Own.Columns.Contains)
        && field
            .Member.Columns.Except(parent.Own.Columns)
            .All(column =>
                field.Name == "id"
                && type.Writable.Any(other => other != field && other.Member.Columns.Contains(column))
            );

    /// <summary>EF takes a foreign key from the row that a constructor put into its navigation, whatever id the caller sent.</summary>
    private static void DropMadePrincipals(Input input, Row row)
    {
        foreach (var reference in input.Type.References)
        {
            if (
                reference.ForeignKey.DependentToPrincipal is { } navigation
                && !navigation.IsShadowProperty()
                && navigation.GetGetter().GetClrValue(row.Entity) is not null
                && reference.Own.Columns.SelectMany(input.WritersOf).Any(field => input.ValueOf(field) is not null)
            )
            {
                navigation.SetAsEfWould(row.Entity, null);
            }
        }
    }

    private static Task RequireValue(Member part, Row row) =>
        part.Get(row) is ""
            ? throw new InvalidOperationException(
                $"Nothing gave {part.Owner.Name}.{part.Name} a value. Set it in BeforeSaveAsync or a save hook."
            )
            : Task.CompletedTask;

    private RowWrite? CreateOne(
        ResourceModel resource,
        IMessage message,
        FieldPath path,
        (Row Row, Relation Relation)? parent
    )
    {
        if (ClassOf(resource, message, path, Violations) is not { } type)
        {
            new ValueChecks(changes.Validation).CheckSetValues(resource.Fields, resource.References, message, path);
            return null;
        }

        var input = new Input(type, message, path, type.Whole);
        if (parent is var (_, relation) && !TryNest(relation, resource, ref input))
        {
            return null;
        }

        input = changes.Guard.ForNew(resource, input);
        UnstoredRows.RefuseInCreate(resource, input, Violations);
        var filler = new ObjectFiller(changes);
        if (filler.Construct(input) is not { } row)
        {
            return null;
        }

        var write = new RowWrite(resource, row, WriteKind.Create) { Path = path, Parent = parent };
        changes.Rows.Add(write);
        filler.Fill(input, row, Basis.New);
        changes.Guard.CheckWhenSaved(resource, input, row);
        DropMadePrincipals(input, row);

        // EF tracks no entity with a null in its key, so a hook would get no chance to set a tenant there.
        foreach (var part in resource.Key.Parts.Length > 1 && parent is null ? resource.Key.Parts : [])
        {
            if (
                part.ClrType == typeof(string)
                && part.Get(row) is null
                && part.Column is { ValueGenerated: ValueGenerated.Never } column
                && column.GetValueGeneratorFactory() is null
            )
            {
                part.Set(row, "");
                changes.Validation.AfterSave.Add(_ => RequireValue(part, row));
            }
        }

        foreach (var nested in resource.Relations.Where(relation => !relation.Flat.IsOutputOnly))
        {
            CreateNested(row, nested, message, path);
        }

        return write;
    }

    /// <summary>Leaves to the parent the fields that refer to it.</summary>
    private bool TryNest(Relation relation, ResourceModel resource, ref Input input)
    {
        var (type, expected) = (input.Type, relation.Navigation.TargetEntityType);
        if (!expected.IsAssignableFrom(type.Entity))
        {
            Violations.Refuse(
                input.Path.OfClass(resource.Flat.Root),
                $"must be {resource.NameOf(expected)} here, not {type.Name}."
            );
            return false;
        }

        var given = type.Writable.Where(field => IsSetBy(relation.Reference, field, type)).ToList();
        foreach (var field in given)
        {
            if (input.ValueOf(field) is not null)
            {
                Violations.Refuse(input.PlaceOf(field), $"must be left out of a nested {resource.Flat.Noun}.");
            }
        }

        input = input with { Choices = [.. type.Whole.Where(choice => !given.Contains(choice.Field))] };
        return true;
    }

    private void CreateNested(Row owner, Relation relation, IMessage message, FieldPath path)
    {
        if (relation.Navigation.GetCollectionAccessor() is { } collection)
        {
            foreach (var member in CreateAll(relation.Target, relation.Flat, message, path, (owner, relation)))
            {
                collection.Add(owner.Entity, member.Entity, forMaterialization: false);
            }
        }
        else if (
            relation.Flat.GetValue(message) is IMessage one
            && CreateOne(relation.Target, one, path.Into(relation.Flat), (owner, relation)) is { } dependent
        )
        {
            Member.Of(relation.Navigation).Set(owner, dependent.Entity);
        }
    }

    /// <summary>A new row for each message in a list field of <paramref name="holder"/>.</summary>
    private List<RowWrite> CreateAll(
        ResourceModel resource,
        FlatField list,
        IMessage holder,
        FieldPath path,
        (Row, Relation)? parent
    )
    {
        var items = list.GetMessages(holder);
        if (Limits.CheckItems(items.Count) is { } tooMany)
        {
            Violations.Refuse(path.Of(list), tooMany);
            return [];
        }

        return
        [
            .. items
                .Select((item, index) => CreateOne(resource, item, path.OfItem(list, index), parent))
                .OfType<RowWrite>(),
        ];
    }
}
