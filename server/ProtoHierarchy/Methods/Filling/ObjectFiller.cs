using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>Copies the values of a request into one entity or value object, and collects all that is wrong with them.</summary>
internal sealed class ObjectFiller(Findings findings)
{
    private readonly ValueChecks _checks = new(findings);

    /// <summary>A new object, of which only the constructor has run. Null if that could not.</summary>
    /// <param name="input">Gives its parameters.</param>
    /// <param name="basis">Gives those that the input has no say in.</param>
    public Row? Construct(Input input, Row? basis = null) =>
        input.Type.Factory.Parameters.Count == 0 ? input.Type.Factory.Create([]) : ConstructFromFields(input, basis);

    /// <summary>Sets the chosen fields. One that is unset in the message takes the value that a new object has.</summary>
    /// <param name="input">The values.</param>
    /// <param name="row">Where they go.</param>
    /// <param name="stored">The class that the row is stored as. Null if it is new.</param>
    /// <param name="isCopy">Whether it is new but has the values of one that it replaces.</param>
    public void Fill(Input input, Row row, ClassModel? stored, bool isCopy = false)
    {
        var (type, before) = (input.Type, findings.Violations.Count);
        var references = new ReferenceWatch(input, row, hadValues: stored is not null || isCopy);
        var blank = stored is null && !isCopy ? row : null;
        foreach (var choice in input.Choices)
        {
            var (field, sent) = (choice.Field, input.ValueOf(choice.Field));
            var isStored = stored is not null && (stored == type || stored.Fields.Contains(field));
            if (FieldChanges.IsLeftAlone(input, choice, sent, isStored ? row : null))
            {
                continue;
            }

            var errors = findings.Violations.Count;
            var parsed =
                sent is null && choice.Parts is null
                    ? FieldChanges.Unset(type, choice, blank ??= type.Factory.CreateBlank(row), isStored)
                    : Convert(input, choice, row, isStored);
            if (
                findings.Violations.Count == errors
                && _checks.IsValid(field, parsed, input.Path, row, isStored || isCopy)
            )
            {
                Store(input, choice, row, parsed.Value, isStored);
            }
        }

        if (type.Overlapping.Length > 0 && findings.Violations.Count == before)
        {
            CheckOverlaps(input, row);
        }

        references.Note(findings, before);
        if (type.ValidatedWith.Count == 0)
        {
            _checks.CheckWhole(type, row.Entity, input.Path, before);
        }
        else
        {
            findings.Unvalidated.Add((input, row));
        }
    }

    private static string ProblemOf(ArgumentException error) =>
        $"was refused: {Wording.Show(error.Message.Replace($" (Parameter '{error.ParamName}')", ""), longest: 200)}";

    private Row? ConstructFromFields(Input input, Row? basis)
    {
        var factory = input.Type.Factory;
        var before = findings.Violations.Count;
        object?[] arguments = [.. factory.Parameters.Select(parameter => ArgumentOf(parameter, input, basis))];
        try
        {
            if (findings.Violations.Count == before)
            {
                return factory.Create(arguments);
            }
        }
        catch (ArgumentException error)
        {
            var blamed = input.Type.Fields.FirstOrDefault(field =>
                Names.AreSame(field.Member.Name, error.ParamName ?? "")
            );
            var lacking =
                blamed is null && error.ParamName is { } name
                    ? $" The constructor of {input.Type.Name} needs {name}, which the API has no field for."
                    : "";
            findings.Violations.Refuse(
                blamed is null ? input.Path.OfWhole() : input.PlaceOf(blamed),
                ProblemOf(error) + lacking
            );
        }

        _checks.CheckSetValues(input.Type.Fields, input.Type.References, input.Message, input.Path);
        return null;
    }

    private object? ArgumentOf(Factory.Parameter parameter, Input input, Row? basis)
    {
        var writers = input
            .Choices.Where(choice =>
                choice.Field.Member.Name == parameter.Member?.Name
                || choice.Field.Member.Columns.Contains(parameter.Member?.Column)
            )
            .ToList();
        if (
            (
                writers.Find(choice => input.ValueOf(choice.Field) is not null)
                ?? writers.MinBy(choice => choice.Field.Member is Key)
            )
            is not { Field: var field } chosen
        )
        {
            return parameter.ValueIn(basis);
        }

        var parsed =
            input.ValueOf(field) is null && chosen.Parts is null
                ? FieldChanges.Unset(input.Type, chosen, input.Type.Factory.CreateBlank(basis), isStored: false)
                : Convert(input, chosen, basis, isStored: false);
        return !_checks.IsValid(field, parsed, input.Path, row: null) ? null
            : field.Member is Key key
                ? (parsed.Value as RowId)?.Parts[key.Columns.ToList().IndexOf(parameter.Member!.Column!)]
            : parsed.Value;
    }

    private Parsed Convert(Input input, Choice choice, Row? holder, bool isStored)
    {
        if (choice.Field is not ObjectField field)
        {
            return choice.Field.ToEntity(input.ValueOf(choice.Field)!);
        }

        var (parts, items) = (field.Parts, field.Flat.GetMessages(input.Message));
        if (field.IsList)
        {
            return Limits.CheckItems(items.Count) is { } tooMany
                ? Parsed.Refused(tooMany)
                : ToList(input, field, new StoredItems(field, isStored ? holder : null));
        }

        var current = holder is not null && field.Get(holder) is { } value ? new Row(value) : null;
        var choices = current is null ? parts.Whole : choice.Parts ?? parts.Whole;
        var inner = new Input(
            parts,
            items is [var sent] ? sent : parts.Flat.CreateMessage(),
            input.Path.Into(field.Flat),
            choices
        );

        // An owned object is a row to EF, so it is changed where it can be. Any other may be shared, or a struct.
        if (
            isStored
            && current is not null
            && parts.Mapped is IEntityType
            && choices.All(part => part.Field.Member.CanChange)
        )
        {
            Fill(inner, current, parts);
            return new(current.Entity);
        }

        return new(Make(inner, current)?.Entity);
    }

    private Parsed ToList(Input input, ObjectField field, StoredItems stored)
    {
        var items = new List<Row>();
        foreach (var (index, message) in field.Flat.GetMessages(input.Message).Index())
        {
            var sent = new Input(field.Parts, message, input.Path.OfItem(field.Flat, index), field.Parts.Whole);
            var same = stored.Take(message);
            if (Construct(sent, same) is { } item)
            {
                stored.CopyUnsent(same, item);
                Fill(sent, item, stored: null);
                items.Add(item);
            }
        }

        if (stored.WouldLoseUnseen)
        {
            return Parsed.Refused(
                "has items with values that the API does not show, which a changed item would lose. Remove items in one update, and add items in another."
            );
        }
        // EF tells owned objects apart by their keys, which a caller may be the one to give.
        var key = (field.Parts.Mapped as IEntityType)?.FindPrimaryKey()!.Properties ?? [];
        var given = field.Parts.Writable.Where(part => key.Contains(part.Member.Column)).ToList();
        var repeats =
            given.Count > 0
            && items.DistinctBy(item => string.Join('\0', given.Select(part => part.Get(item)))).Count() < items.Count;
        return repeats
            ? Parsed.Refused($"has two items with the same {string.Join(" and ", given.Select(part => part.Name))}.")
            : field.ToEntity(items.ConvertAll(item => item.Entity));
    }

    private Row? Make(Input input, Row? basis)
    {
        if (Construct(input, basis) is not { } row)
        {
            return null;
        }

        if (basis is not null)
        {
            input.Type.Factory.CopyRest(basis, row);
        }

        Fill(input, row, stored: null, isCopy: basis is not null);
        return row;
    }

    private void Store(Input input, Choice choice, Row row, object? value, bool isStored)
    {
        var (field, member) = (choice.Field, choice.Field.Member);
        if (field is LinkField links)
        {
            var isImplied = choice.IsImplied && input.ValueOf(field) is null;
            findings.AddLinks(links, (List<RowId>)value!, input.PlaceOf(field));
            findings.Links.Add(new(row, links.Link, (List<RowId>)value!) { IsNew = !isStored, IsImplied = isImplied });
            return;
        }

        if (isStored && FieldChanges.Breaks(member, row, value))
        {
            if (!field.IsAsShown(row, input.Message))
            {
                findings.Violations.Refuse(input.PlaceOf(field), "cannot change once it is stored.");
            }

            return;
        }

        if (
            !isStored
            && member.Column is { ValueGenerated: ValueGenerated.OnAdd } column
            && !column.IsKey()
            && value?.Equals(column.Sentinel) == true
            && (field.HasNoPresence || input.ValueOf(field) is not null)
        )
        {
            findings.Zeros.Add((row, member, value));
        }

        // A constructor may have changed what it was given, and has the last word.
        if (!isStored && input.Type.Factory.ParameterOf(member) is not null)
        {
            return;
        }

        try
        {
            member.Set(row, value);
        }
        catch (ArgumentException error)
        {
            findings.Violations.Refuse(input.PlaceOf(field), ProblemOf(error));
        }
    }

    private void CheckOverlaps(Input input, Row row)
    {
        foreach (var field in input.Type.Overlapping)
        {
            if (
                input.Choices.Any(choice => choice.Field == field)
                && input.ValueOf(field) is { } sent
                && FieldChanges.Changes(field.Member, row, field.ToEntity(sent).Value)
            )
            {
                var others = field.Member.Columns.SelectMany(input.WritersOf).Where(other => other != field).Distinct();
                findings.Violations.Refuse(
                    input.PlaceOf(field),
                    $"disagrees with {string.Join(" or ", others.Select(input.PlaceOf))}."
                );
            }
        }
    }
}
