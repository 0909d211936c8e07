using System.Text.Json;
using Google.Protobuf.WellKnownTypes;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Changes.Recording;
using ProtoHierarchy.Changes.Tables;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy.Changes.Revisions;

/// <summary>Shows the stored changes of one row as changes of the fields that the caller sees in it now.</summary>
internal sealed class RevisedFields(ResourceAccess access, Row row, HierarchyModel model)
{
    /// <summary>Past this, a double loses digits.</summary>
    private const decimal LargestExact = 1L << 53;

    private readonly ResourceModel _resource = access.Resource;

    public List<FieldChange> ChangesIn(Revision revision)
    {
        using var stored = JsonDocument.Parse(revision.Values);
        var (name, type) = ClassNamed(stored.RootElement.GetProperty("class"));
        var (oldName, was) = stored.RootElement.TryGetProperty("was", out var other) ? ClassNamed(other) : (name, type);
        var changes = new List<FieldChange>();
        if (_resource.Flat.Discriminator is { } key && (oldName != name || revision.Action == RevisionAction.Create))
        {
            changes.Add(new(key, oldName == name ? null : Value.ForString(oldName), Value.ForString(name)));
        }

        var shown =
            from property in stored.RootElement.GetProperty("values").EnumerateObject()
            let old = WayTo(was.Fields, property.Name.Split('.'))
            let next = WayTo(type.Fields, property.Name.Split('.'))
            where (old ?? next) is { } way && !LinksPrivateRows(way[0])
            where !IsHidden(old, was, type) && !IsHidden(next, was, type)
            orderby _resource.Fields.TakeWhile(field => field != (next ?? old)![0]).Count()
            from change in old is not null && next is not null && NameOf(old) != NameOf(next)
                ? new[] { ChangeOf(old, null, property.Value), ChangeOf(null, next, property.Value) }
                : [ChangeOf(old, next, property.Value)]
            where change.OmitsValues || !Equals(change.Before, change.After)
            select change;
        return [.. changes, .. shown.DistinctBy(change => change.Field)];
    }

    /// <summary>The field that shows a property, after those of the values that it is in. Null if none does.</summary>
    private static FieldModel[]? WayTo(IReadOnlyList<FieldModel> fields, string[] steps)
    {
        // A property that is renamed keeps its name in JSON.
        var stored = fields.Where(own => own.Member is not ClrMember).ToList();
        var field = stored.Find(own =>
            own.Member is Key key ? key.Columns.Any(column => column.Name == steps[0]) : own.Member.Name == steps[0]
        ) ?? stored.Find(own => Names.AreSame(own.Name, steps[0]) && !HasProperty(own.Member, steps[0]));
        return field is null or EtagField ? null
            : steps.Length == 1 ? [field]
            : field is ObjectField value && WayTo(value.Parts.Fields, steps[1..]) is { } rest ? [field, .. rest]
            : null;
    }

    private static bool HasProperty(Member sibling, string name) =>
        sibling.Mapped?.DeclaringType is not { } type
        || type.FindMember(name) is not null
        || type.FindMembersInHierarchy(name).Any();

    private static string NameOf(FieldModel[] way) => string.Join('.', way.Select(field => field.Name));

    /// <summary>A value as flat JSON has it.</summary>
    private static Value? Show(FieldModel[]? way, JsonElement stored)
    {
        if (way?[^1] is not { } field || stored.ValueKind == JsonValueKind.Null)
        {
            return null;
        }

        var message = field.Flat.Owner.CreateMessage();
        field.Show(StoredProperty.Of(field.Member.Column!).Read(stored)!, message);
        using var shown = JsonDocument.Parse(field.Flat.Owner.Message.ToUtf8(message));
        return shown.RootElement.TryGetProperty(field.Name, out var json) ? ValueOf(json) : null;
    }

    private static Value ValueOf(JsonElement json) =>
        json.ValueKind switch
        {
            JsonValueKind.Object => Value.ForStruct(
                new()
                {
                    Fields = { json.EnumerateObject().ToDictionary(part => part.Name, part => ValueOf(part.Value)) },
                }
            ),
            JsonValueKind.Array => Value.ForList([.. json.EnumerateArray().Select(ValueOf)]),
            JsonValueKind.True or JsonValueKind.False => Value.ForBool(json.GetBoolean()),
            JsonValueKind.Number
                when !(
                    json.TryGetDecimal(out var exact)
                    && json.GetRawText().All(unit => unit is '-' || char.IsAsciiDigit(unit))
                    && Math.Abs(exact) > LargestExact
                ) => Value.ForNumber(json.GetDouble()),
            _ => Value.ForString(json.ToString()),
        };

    /// <summary>A class that is renamed keeps its name in JSON. One that is gone still has the fields that all share.</summary>
    private (string Name, ClassModel Type) ClassNamed(JsonElement name) =>
        (
            _resource.Classes.FirstOrDefault(type => name.ValueEquals(Hierarchy.ClassNameOf(type.Entity)))
            ?? _resource.Classes.FirstOrDefault(type => name.ValueEquals(type.Name))
        )
            is { } found
            ? (found.Name, found)
            : (name.GetString()!, _resource.Root);

    /// <summary>That a link changed would tell of a row which the caller may not see.</summary>
    private bool LinksPrivateRows(FieldModel field) =>
        field.Member is Link link
        && NavigationsRead.TypesOf(link.Navigation).Any(type => type.HasOwnFilter() || model.Ruling(type).Any());

    /// <summary>A rule's condition says nothing of a row that has since left the rule's class.</summary>
    private bool IsHidden(FieldModel[]? way, ClassModel was, ClassModel type) =>
        way is not null
        && access.Limits.Exists(limit =>
            limit.Hides
            && limit.Touches(way.Select(field => field.Flat))
            && (
                limit.HoldsWith(row.ExceptionsMet)
                || limit.IsLostBetween(was.ClrType, row.Entity.GetType())
                || limit.IsLostBetween(type.ClrType, row.Entity.GetType())
            )
        );

    /// <summary>What a getter or an interceptor would make of an earlier value cannot be known, so that is not shown.</summary>
    private FieldChange ChangeOf(FieldModel[]? old, FieldModel[]? next, JsonElement values)
    {
        bool IsShownAsStored(FieldModel[]? way) =>
            way is null
            || (
                way[^1].Member.Column is not null
                && !Array.Exists(way, field => field.Member is MappedMember { MayMask: true })
            );

        var unshown = new FieldChange(NameOf(next ?? old!), null, null, OmitsValues: true);
        try
        {
            return
                values.GetArrayLength() == 2
                && IsShownAsStored(old)
                && IsShownAsStored(next)
                && !_resource.Options.Store.InterceptsMaterialization
                ? new(unshown.Field, Show(old, values[0]), Show(next, values[1]))
                : unshown;
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or InvalidOperationException
                        or ApiException
                        or FormatException
                        or ArgumentException
            )
        {
            // The property's type or its converter has changed since.
            return unshown;
        }
    }
}

/// <summary>One field of a revision. A value that is null was unset.</summary>
internal sealed record FieldChange(string Field, Value? Before, Value? After, bool OmitsValues = false);
