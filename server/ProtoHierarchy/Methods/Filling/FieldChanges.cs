using System.Collections;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>Whether a request changes a field, whether it may, and what an unset one stands for.</summary>
internal static class FieldChanges
{
    public static bool IsLeftAlone(Input input, Choice choice, object? sent, Row? stored)
    {
        var field = choice.Field;
        // EF may know no better than to take another collection for a change.
        if (field is MapField or ListField && stored is not null && field.Get(stored) is not null)
        {
            return field.IsAsShown(stored, input.Message)
                || (sent is null && choice.IsImplied && !field.Member.CanChange);
        }

        // A converter may read a member that it cannot write.
        if (sent is not null && stored is not null && field is { Codec.Choices: not null, Member.Column: { } column })
        {
            return column.GetValueConverter() is not null
                && field.ToEntity(sent).Value is null
                && field.IsAsShown(stored, input.Message);
        }

        if (sent is not null)
        {
            return field is ObjectField
                && stored is not null
                && choice.Parts is null
                && field.IsAsShown(stored, input.Message);
        }

        if (
            stored is not null
            && (choice.Parts is null ? choice.IsImplied && !field.Member.CanChange : field.Get(stored) is null)
        )
        {
            return true;
        }

        return input.Type.Overlapping is [_, ..] all && all.Contains(field) && IsSaidByOthers(input, field);
    }

    public static Parsed Unset(ClassModel type, Choice choice, Row blank, bool isStored)
    {
        var field = choice.Field;
        if (field.IsList)
        {
            return field.WhenUnset;
        }

        // A caller who names the field means to clear it, whatever value a new object starts with.
        if (
            !choice.IsImplied
            && field is { Member.IsNullable: true, HasNoPresence: false }
            && !type.Requires(field, initial: null)
        )
        {
            return new(null);
        }

        // The database gives its default only to a new row.
        var initial = type.InitialOf(field, blank);
        if (
            isStored
            && field.Member.Column is { ValueGenerated: ValueGenerated.OnAdd, IsNullable: false } column
            && Equals(initial, column.Sentinel)
            && !field.HasNoPresence
        )
        {
            return column.TryGetDefaultValue(out var usual) && usual is not null
                ? new(usual)
                : Parsed.Refused("is required.");
        }

        return type.Requires(field, initial) ? Parsed.Refused("is required.")
            : field.HasNoPresence && field.Name != "id" ? field.WhenUnset
            : new(initial is not null && field is ObjectField ? Factory.CopyOf(field.Member, blank) : initial);
    }

    public static bool Changes(Member member, Row row, object? value) =>
        !StructuralComparisons.StructuralEqualityComparer.Equals(value, member.Get(row));

    /// <summary>Whether it would change a column or a member that is fixed once it is stored.</summary>
    public static bool Breaks(Member member, Row row, object? value) =>
        member is Key key
            ? value is RowId id && BreaksPart(key, row, id)
            : !member.CanChange && Changes(member, row, value);

    private static bool BreaksPart(Key key, Row row, RowId id) =>
        key.Parts.Zip(id.Parts).Any(part => Breaks(part.First, row, part.Second));

    /// <summary>An id and its parts are two ways to say one thing.</summary>
    private static bool IsSaidByOthers(Input input, FieldModel field) =>
        field
            .Member.Columns.Where(column => column.IsNullable || !field.Member.IsNullable)
            .All(column =>
                input
                    .WritersOf(column)
                    .Any(other => other != field && (input.ValueOf(other) is not null || field.Name == "id"))
            );
}
