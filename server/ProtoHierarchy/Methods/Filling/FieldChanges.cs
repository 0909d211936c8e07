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
    /// <summary>Whether there is nothing to store. For an immutable field <see cref="ImmutablesChangedBy"/> says if that is wrong.</summary>
    public static bool IsLeftAlone(Input input, Choice choice, Row row, Basis basis) =>
        (basis != Basis.New && choice.Field.Flat.IsImmutable) || IsNoChange(input, choice, row, basis);

    /// <summary>The fields marked IMMUTABLE to which a request would give another value than the row has.</summary>
    public static IEnumerable<FieldModel> ImmutablesChangedBy(Input input, Row row) =>
        from choice in input.Choices
        where choice.Field.Flat.IsImmutable && !choice.IsGained && !KeepsValue(input, choice, row)
        select choice.Field;

    /// <summary>The value for a field that a request writes and leaves unset.</summary>
    public static Parsed Unset(Input input, Choice choice, Row blank, Basis basis)
    {
        var (type, field) = (input.Type, choice.Field);
        var clears = !choice.IsImplied || (input.IsUpdate && !choice.IsGained);
        if (field.IsList)
        {
            var canBeNull = field.Member is { IsNullable: true, Mapped: not INavigation } && !field.Rules.IsRequired;
            return canBeNull && (clears || type.InitialOf(field, blank) is null) ? new(null) : field.WhenUnset;
        }

        if (
            clears
            && field is { Member.IsNullable: true, HasNoPresence: false }
            && !type.Requires(field, initial: null)
        )
        {
            return new(null);
        }

        // The database gives its default only to a new row.
        var initial = type.InitialOf(field, blank);
        if (
            basis == Basis.Stored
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

    /// <summary>An object that cannot be null takes its initial values, but only in the parts that the API has.</summary>
    public static Parsed KeepLeftOut(Parsed initial, FieldModel field, Row holder)
    {
        if (
            field is ObjectField { IsList: false, Parts: var type }
            && initial.Value is { } next
            && field.Get(holder) is { } stored
        )
        {
            var (from, to) = (new Row(stored), new Row(next));
            type.Factory.CopyRest(
                from,
                to,
                type.Factory.Members.Where(member => type.Fields.All(part => part.Member.Name != member.Name))
            );
        }

        return initial;
    }

    /// <summary>A message has no offset to send, so the stored one stays. The first and the last day may have no room for it.</summary>
    public static DateTimeOffset InOffsetOf(object? stored, DateTimeOffset time) =>
        stored is DateTimeOffset { Offset: var offset } && time.Year is > 1 and < 9999 ? time.ToOffset(offset) : time;

    public static bool Changes(Member member, Row row, object? value) =>
        !StructuralComparisons.StructuralEqualityComparer.Equals(value, member.Get(row));

    /// <summary>Whether it would change a column or a member that is fixed once it is stored.</summary>
    public static bool Breaks(Member member, Row row, object? value) =>
        member is Key key
            ? value is RowId id && BreaksPart(key, row, id)
            : !member.CanChange && Changes(member, row, value);

    /// <summary>Whether it sends what the row has, perhaps in another spelling, or as some of its parts.</summary>
    public static bool KeepsValue(Input input, Choice choice, Row row)
    {
        if (IsNoChange(input, choice, row, Basis.Stored))
        {
            return true;
        }

        var sent = input.ValueOf(choice.Field);
        if (choice.Field is not ObjectField field)
        {
            return sent is not null
                && choice.Field.ToEntity(sent).Value is { } value
                && !Changes(choice.Field.Member, row, value);
        }

        if (choice.Parts is not { } parts || field.Get(row) is not { } stored)
        {
            return false;
        }

        var inner = new Input(field.Parts, (IMessage?)sent ?? field.Parts.Flat.CreateMessage(), input.Path, parts);
        return parts.All(part => KeepsValue(inner, part, new Row(stored)));
    }

    /// <summary>A value that equals what a read shows is no change, whatever is stored behind it.</summary>
    private static bool IsNoChange(Input input, Choice choice, Row row, Basis basis)
    {
        var (field, isAbsent) = (choice.Field, input.ValueOf(choice.Field) is null);
        if (basis != Basis.New && field is not LinkField)
        {
            var isSame = choice.Parts is null
                ? field.IsAsShown(row, input.Message)
                : isAbsent && field.Get(row) is null;
            if (isSame || (isAbsent && choice.IsImplied && IsKeptIfAbsent(input.Type, field, basis)))
            {
                return true;
            }
        }

        return isAbsent && input.Type.Overlapping is [_, ..] all && all.Contains(field) && IsSaidByOthers(input, field);
    }

    /// <summary>A number with no presence is never absent, since that is how a zero is sent. A copy's constructor is a way in for anyone.</summary>
    private static bool IsKeptIfAbsent(ClassModel type, FieldModel field, Basis basis) =>
        field.Flat.IsImmutable
        || (basis == Basis.Stored && !field.Member.CanChange)
        || (
            field.Member.IsPrivatelySet
            && field is not ScalarField { HasNoPresence: true }
            && (basis == Basis.Stored || type.Factory.ParameterOf(field.Member) is null)
        );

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
