using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>Copies the values of a request into one entity or value object, and collects all that is wrong with them.</summary>
internal sealed class ObjectFiller(ChangeSet changes)
{
    private readonly ValueChecks _checks = new(changes.Validation);

    private List<FieldViolation> Violations => changes.Validation.Violations;

    /// <summary>A new object, of which only the constructor has run. Null if that could not.</summary>
    /// <param name="input">Gives its parameters.</param>
    /// <param name="basis">Gives those that the input has no say in.</param>
    public Row? Construct(Input input, Row? basis = null) =>
        input.Type.Factory.Parameters.Count == 0 ? input.Type.Factory.Create([]) : ConstructFromFields(input, basis);

    /// <summary>Sets those of the chosen fields that the request changes.</summary>
    public void Fill(Input input, Row row, Basis basis)
    {
        var (type, before) = (input.Type, Violations.Count);
        var references = new ReferenceWatch(input, row, hadValues: basis != Basis.New);
        var blank = basis == Basis.New ? row : null;
        Basis BasisOf(Choice choice) => choice.IsGained ? Basis.New : basis;

        foreach (var field in basis == Basis.New ? [] : FieldChanges.ImmutablesChangedBy(input, row))
        {
            Violations.Refuse(input.PlaceOf(field), "cannot change once it is stored.");
        }

        // All are compared before any is set, since one setter may change what another field shows.
        foreach (
            var choice in input
                .Choices.Where(choice => !FieldChanges.IsLeftAlone(input, choice, row, BasisOf(choice)))
                .ToList()
        )
        {
            var (own, errors) = (BasisOf(choice), Violations.Count);
            var parsed =
                input.ValueOf(choice.Field) is null && choice.Parts is null
                    ? FieldChanges.KeepLeftOut(
                        FieldChanges.Unset(input, choice, blank ??= type.Factory.CreateBlank(row), own),
                        choice.Field,
                        row
                    )
                    : Convert(input, choice, row, own);
            if (
                Violations.Count == errors
                && _checks.IsValid(choice.Field, parsed, input.Path, row, isStored: own != Basis.New)
            )
            {
                Store(input, choice, row, parsed.Value, isStored: own == Basis.Stored);
            }
        }

        if (type.Overlapping.Length > 0 && Violations.Count == before)
        {
            CheckOverlaps(input, row);
        }

        references.Note(changes.Validation, before);
        _checks.CheckWhole(input, row, before);
    }

    private static string ProblemOf(ArgumentException error) =>
        $"was refused: {Wording.Show(error.Message.Replace($" (Parameter '{error.ParamName}')", ""), longest: 200)}";

    private Row? ConstructFromFields(Input input, Row? basis)
    {
        var factory = input.Type.Factory;
        var before = Violations.Count;
        object?[] arguments = [.. factory.Parameters.Select(parameter => ArgumentOf(parameter, input, basis))];
        try
        {
            if (Violations.Count == before)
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
            Violations.Refuse(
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

        var had = basis is not null && field.Member.Owner.IsInstanceOfType(basis.Entity) ? Basis.Copy : Basis.New;
        if (had == Basis.Copy && FieldChanges.IsLeftAlone(input, chosen, basis!, had))
        {
            return parameter.ValueIn(basis);
        }

        var parsed =
            input.ValueOf(field) is null && chosen.Parts is null
                ? FieldChanges.Unset(input, chosen, input.Type.Factory.CreateBlank(basis), had)
                : Convert(input, chosen, basis, had);
        return !_checks.IsValid(field, parsed, input.Path, row: null) ? null
            : field.Member is Key key
                ? (parsed.Value as RowId)?.Parts[key.Columns.ToList().IndexOf(parameter.Member!.Column!)]
            : parsed.Value is DateTimeOffset time && input.IsUpdate
                ? FieldChanges.InOffsetOf(parameter.ValueIn(basis), time)
            : parsed.Value;
    }

    private Parsed Convert(Input input, Choice choice, Row? holder, Basis basis)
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
                : ToList(
                    input,
                    choice,
                    new StoredItems(field, basis == Basis.New ? null : holder, keepsTracked: basis == Basis.Stored)
                );
        }

        var current = holder is not null && field.Get(holder) is { } value ? new Row(value) : null;
        var choices = current is null && !choice.IsGained ? parts.Whole : choice.Parts ?? parts.Whole;
        var inner = input.Into(field, choices) with { IsUpdate = input.IsUpdate && !choice.IsGained };

        if (current is not null && changes.Unstored.Contains(current.Entity))
        {
            return new((FieldChanges.KeepsValue(input, choice, holder!) ? current : Make(inner, current))?.Entity);
        }

        // An owned object is a row to EF, so it is changed where it can be. Any other may be shared, or a struct.
        if (
            basis == Basis.Stored
            && current is not null
            && parts.Mapped is IEntityType
            && choices.All(part => part.Field.Member.CanChange)
        )
        {
            Fill(inner, current, Basis.Stored);
            return new(current.Entity);
        }

        return new(Make(inner, current)?.Entity);
    }

    private Parsed ToList(Input input, Choice choice, StoredItems stored)
    {
        var (field, items) = ((ObjectField)choice.Field, new List<Row>());
        foreach (var (index, message) in field.Flat.GetMessages(input.Message).Index())
        {
            var sent = new Input(field.Parts, message, input.Path.OfItem(field.Flat, index), field.Parts.Whole)
            {
                IsUpdate = input.IsUpdate && !choice.IsGained,
            };
            var same = stored.Take(message, out var staysAsItIs);
            if ((staysAsItIs ? same : Make(sent, same, stored.Copied)) is { } item)
            {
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

    /// <summary>A new value object, which starts from some or all members of <paramref name="old"/> if there is one.</summary>
    private Row? Make(Input input, Row? old, IEnumerable<Member>? copied = null)
    {
        if (Construct(input, old) is not { } row)
        {
            return null;
        }

        if (old is not null)
        {
            input.Type.Factory.CopyRest(old, row, copied);
        }

        Fill(input, row, old is null ? Basis.New : Basis.Copy);
        return row;
    }

    private void Store(Input input, Choice choice, Row row, object? value, bool isStored)
    {
        var (field, member) = (choice.Field, choice.Field.Member);
        if (field is LinkField links)
        {
            var isImplied = choice.IsImplied && input.ValueOf(field) is null;
            changes.Validation.AddLinks(links, (List<RowId>)value!, input.PlaceOf(field));
            changes.Links.Add(
                new(row, links.Link, (List<RowId>)value!)
                {
                    IsNew = !isStored,
                    IsImplied = isImplied,
                    ReadOnlyAt = choice.IsReadOnly ? input.PlaceOf(field) : null,
                }
            );
            return;
        }

        if (isStored && FieldChanges.Breaks(member, row, value))
        {
            Violations.Refuse(input.PlaceOf(field), "cannot change once it is stored.");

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
            changes.SentSentinels.Add((row, member, value));
        }

        // A constructor may have changed what it was given, and has the last word.
        if (!isStored && input.Type.Factory.ParameterOf(member) is not null)
        {
            return;
        }

        try
        {
            member.Set(
                row,
                value is DateTimeOffset time && input.IsUpdate ? FieldChanges.InOffsetOf(member.Get(row), time) : value
            );
        }
        catch (ArgumentException error)
        {
            Violations.Refuse(input.PlaceOf(field), ProblemOf(error));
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
                Violations.Refuse(
                    input.PlaceOf(field),
                    $"disagrees with {string.Join(" or ", others.Select(input.PlaceOf))}."
                );
            }
        }
    }
}
