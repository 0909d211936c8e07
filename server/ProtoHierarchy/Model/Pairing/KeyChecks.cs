using Google.Protobuf.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Pairing;

/// <summary>Checks that a resource's rows can be told apart, and that a create can give each a key.</summary>
internal sealed class KeyChecks(ResourceModel resource, Differences differences)
{
    private readonly string _entity = resource.Entity.ShortName();
    private readonly MessageDescriptor _message = resource.Flat.Descriptor;

    /// <summary>None of a resource that callers only read, since no create makes its rows.</summary>
    private IEnumerable<ClassModel> Created => resource.Fields.Any(own => own.IsWritable) ? resource.Classes : [];

    /// <summary>Whether a caller cannot give it. A number that is given would not move a database's sequence on.</summary>
    public static bool IsNumberedByStore(IProperty column) =>
        column.ValueGenerated != ValueGenerated.Never
        && !column.IsForeignKey()
        && ValueCodecs.ForKey(column)?.ProtoType != typeof(string);

    public void Run()
    {
        foreach (var (column, codec) in resource.Key.Columns.Zip(resource.Key.Text.Codecs))
        {
            if (
                codec is null
                || (codec.EntityType != typeof(object) && column.ComparabilityOf(codec) == Comparability.Presence)
            )
            {
                differences.Add(
                    $"{_entity}.{column.Name} is part of the key, and the database cannot compare its values. Give it a value converter to a number or a string."
                );
            }
        }

        if (resource.Flat.Root.Fields.All(field => field.Name != "id"))
        {
            var type = resource.Key.Columns is [var only] ? ValueCodecs.ProtoNameFor(only.ClrType, only) : "string";
            var isGenerated = resource.Key.Columns.Any(column =>
                column.ValueGenerated != ValueGenerated.Never && !column.IsForeignKey()
            );
            differences.Add(
                $"{_message.FullName} has no field for the key of {_entity}. Add: {differences.Line(_message, type ?? "string", "id", isGenerated)}"
            );
        }
        else if (resource.Id is { } id)
        {
            CheckWriter(id);
        }

        WarnOfIndexes();
        WarnOfUnsetColumns();
    }

    private void CheckWriter(FieldModel id)
    {
        if (id.IsWritable && resource.Key.Columns.FirstOrDefault(IsNumberedByStore) is { } numbered)
        {
            differences.Add(
                $"{id.Flat.Descriptor.FullName} must be OUTPUT_ONLY, since the database numbers {_entity}.{numbered.Name}. Mark it so, or call ValueGeneratedNever()."
            );
        }

        var concrete = Created.Where(type => !type.ClrType.IsAbstract && type.Factory.CanCreate);
        var unset =
            from type in concrete
            from part in resource.Key.Parts
            let column = part.Column!
            where
                column.ValueGenerated == ValueGenerated.Never
                && !column.IsForeignKey()
                && resource.Options.Rules is null
            where
                !type.Writable.Any(field => field.Member.Columns.Contains(column))
                && !resource.Options.LeavesOut(part.Name, part.Declaration, _message)
                && !type.Fields.Any(field => field != id && field.Member.Column == column)
            where
                part.Get(type.Factory.CreateBlank(like: null)) is var initial
                && (initial is null or "" || initial.Equals(column.Sentinel))
            select part.Name;
        foreach (var name in unset)
        {
            differences.Add(
                $"Nothing gives {_entity}.{name} a value in a create. Remove OUTPUT_ONLY from {id.Flat.Descriptor.FullName}, or if a save hook sets it, add .Exclude(\"{name}\")."
            );
        }
    }

    private void WarnOfUnsetColumns() =>
        differences.Warnings.AddRange(
            (
                from type in Created
                where !type.ClrType.IsAbstract && type.Factory.CanCreate
                from member in type.Factory.Members
                where
                    member
                        is MappedMember
                        {
                            ClrType.IsValueType: false,
                            Column: { IsNullable: false, ValueGenerated: ValueGenerated.Never } column
                        }
                    && !column.IsForeignKey()
                    && column.GetValueGeneratorFactory() is null
                    && !type.Fields.Any(field =>
                        field.Member.Columns.Contains(column) || field.Member.Name == member.Name
                    )
                    && member.Get(type.Factory.CreateBlank(like: null)) is null
                select $"{member.Owner.Name}.{member.Name} cannot be null and has no field. A create fails unless BeforeSaveAsync or a save hook sets it."
            ).Distinct()
        );

    private void WarnOfIndexes()
    {
        if (resource.Entity.GetMappingStrategy() != RelationalAnnotationNames.TpcMappingStrategy)
        {
            return;
        }

        differences.Warnings.AddRange(
            from type in resource.Classes.Select(type => type.Entity)
            where type.GetConcreteDerivedTypesInclusive().Count() > 1
            from columns in type.GetDeclaredIndexes()
                .Where(index => index.IsUnique)
                .Select(index => index.Properties)
                .Concat(type.GetDeclaredKeys().Where(key => !key.IsPrimaryKey()).Select(key => key.Properties))
            select $"{type.ShortName()}.{string.Join(" and ", columns.Select(column => column.Name))} is unique only within each class, since each has a table of its own. Rows of two classes can have the same value."
        );
    }
}
