using Google.Protobuf.Reflection;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Methods.Writes;

/// <summary>BatchUpsert: for each row, a create or an update.</summary>
internal sealed class Upsert : WriteMethod
{
    /// <summary>The fields of its answer that say what became of the rows.</summary>
    private static readonly string[] s_counts = ["created_count", "updated_count", "deleted_count", "unchanged_count"];

    private readonly ResourceModel _resource;
    private readonly UniqueField _match;
    private readonly List<(RowId Key, NewValues Values)> _rows = [];

    public Upsert(ResourceModel resource, IEnumerable<NewValues> rows)
    {
        _resource = resource;
        _match = UniqueField.Of(resource, out var problem)
            ?? throw new InvalidOperationException($"To upsert, {problem}");
        var (places, violations) = (new Dictionary<RowId, string>(), new List<FieldViolation>());
        foreach (var values in rows)
        {
            var at = values.Path.Of(_match.Fields[^1].Flat);
            if (KeyOf(values, violations) is not { } key)
            {
                continue;
            }

            if (places.TryAdd(key, at))
            {
                _rows.Add((key, values));
            }
            else
            {
                violations.Refuse(at, $"is the same as {places[key]}. Send each row once.");
            }
        }

        violations.ThrowIfAny();
    }

    public override Target Target =>
        new(WriteKind.Update, _rows.ConvertAll(row => (row.Key, row.Values.Preconditions))) { MatchedBy = _match.Key };

    public override ValueTask DecideAsync(Dictionary<RowId, RowWrite> loaded, ChangeSet changes, RowLoader loader)
    {
        CheckClasses(loaded);
        foreach (var (key, values) in _rows)
        {
            if (!loaded.TryGetValue(key, out var match))
            {
                changes.Answered.AddRange(
                    new EntityFiller(changes).Create(_resource, new(values.Message, List: null, values.Path))
                );
                continue;
            }

            changes.Answered.Add(match);
            if (!_resource.IsDeleted(match.Row))
            {
                CheckId(match, values, changes.Validation.Violations);
                Update.Apply(match, values.ForClass(_resource.ClassOf(match.Row).Flat), changes);
            }
        }

        return ValueTask.CompletedTask;
    }

    public override void Complete(IMessage answer, FlatMessage shape, ChangeSet changes)
    {
        var changed = changes.Rows.ToHashSet();
        var counts = changes
            .Answered.CountBy(write =>
                write.Kind == WriteKind.Create ? "created_count"
                : changed.Contains(write) ? "updated_count"
                : _resource.IsDeleted(write.Row) ? "deleted_count"
                : "unchanged_count"
            )
            .ToDictionary();
        foreach (var name in s_counts)
        {
            shape.FieldsNamed(name).FirstOrDefault()?.SetValue(answer, counts.GetValueOrDefault(name));
        }
    }

    /// <summary>Null if a part is missing or wrong. Beside other parts, text that has no presence may be empty.</summary>
    private RowId? KeyOf(NewValues values, List<FieldViolation> violations)
    {
        var parts = new object?[_match.Fields.Length];
        foreach (var (index, field) in _match.Fields.Index())
        {
            var text = field.Flat.GetText(values.Message) ?? "";
            var mayBeEmpty =
                parts.Length > 1 && field.Flat.Descriptor is { HasPresence: false, FieldType: FieldType.String };
            var parsed =
                text.Length == 0 && !mayBeEmpty ? Parsed.Refused("is required, since rows are matched by it.")
                : parts.Length == 1 ? _match.Key.Text.Parse(text)
                : _match.Key.Text.ParsePart(index, text);
            parts[index] = parsed.Value;
            if (parsed.Value is null)
            {
                violations.Refuse(values.Path.Of(field.Flat), parsed.Problem!);
            }
        }

        return parts is [var whole] ? (RowId?)whole : _match.Key.IdOf(parts);
    }

    /// <summary>Another class would drop the fields of the stored one, which were not given.</summary>
    private void CheckClasses(Dictionary<RowId, RowWrite> loaded)
    {
        var violations = new List<FieldViolation>();
        foreach (var (key, values) in _rows)
        {
            if (
                loaded.TryGetValue(key, out var match)
                && !_resource.IsDeleted(match.Row)
                && _resource.ClassOf(match.Row) is var stored
                && !values.Fits(stored.Flat)
            )
            {
                violations.Refuse(
                    values.Path.OfClass(_resource.Flat.Root),
                    $"cannot change in an upsert ({_resource.Describe(match.Id)} is {Wording.A(stored.Name)}). Reclassify it first."
                );
            }
        }

        if (violations.Count > 0)
        {
            throw ApiException.Of(violations, ErrorReason.ClassChanged);
        }
    }

    private void CheckId(RowWrite match, NewValues values, List<FieldViolation> violations)
    {
        if (
            _resource.Id is { IsWritable: true, Flat: var id }
            && id.GetValue(values.Message) is { } sent
            && !match.Id.Equals(_resource.ParseId(id, sent).Value)
        )
        {
            violations.Refuse(values.Path.Of(id), $"is not that of its match, {_resource.Describe(match.Id)}.");
        }
    }
}
