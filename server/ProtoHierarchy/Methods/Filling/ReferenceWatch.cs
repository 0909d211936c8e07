using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>Notices which foreign keys of an object its fields change, whichever of them hold the parts.</summary>
internal sealed class ReferenceWatch(Input input, Row row, bool hadValues)
{
    private readonly RowId?[]? _before = hadValues
        ? [.. input.Type.References.Select(reference => reference.IsChecked ? reference.Own.IdOf(row) : null)]
        : null;

    /// <param name="validation">Takes their ids.</param>
    /// <param name="earlier">How many of its violations are about other objects.</param>
    public void Note(Validation validation, int earlier)
    {
        for (var index = 0; index < input.Type.References.Count; index++)
        {
            var reference = input.Type.References[index];
            var id = reference is { IsChecked: true, Field: not null } ? reference.Own.IdOf(row) : null;
            if (id is null ? reference.Own.Parts.Length == 1 || !reference.IsChecked : id.Equals(_before?[index]))
            {
                continue;
            }

            Note(reference, id, validation, earlier);
        }
    }

    private void Note(Reference reference, RowId? id, Validation validation, int earlier)
    {
        var places = reference
            .Own.Columns.SelectMany(input.WritersOf)
            .OrderByDescending(field => input.ValueOf(field) is not null)
            .ThenByDescending(field => field == reference.Field)
            .Select(input.PlaceOf)
            .ToList();
        if (places.Count == 0 || validation.Violations.Skip(earlier).Any(found => places.Contains(found.Field)))
        {
            return;
        }

        if (_before is null && !reference.Own.Columns.All(column => input.WritersOf(column).Any()))
        {
            validation.PartialIds.Add((reference, row, places[0]));
        }
        else if (id is not null)
        {
            validation.Ids.Add(new(reference, id, places[0]));
        }
    }
}
