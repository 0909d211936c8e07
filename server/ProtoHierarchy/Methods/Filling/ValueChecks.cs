using System.ComponentModel.DataAnnotations;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>Puts values to the rules of their fields and classes.</summary>
internal readonly struct ValueChecks(Validation validation)
{
    private List<FieldViolation> Violations => validation.Violations;

    /// <param name="field">The field.</param>
    /// <param name="parsed">Its value.</param>
    /// <param name="path">Where its message is.</param>
    /// <param name="row">What it is for, if there is anything yet.</param>
    /// <param name="isStored">Whether that holds what is stored for the field.</param>
    public bool IsValid(FieldModel field, Parsed parsed, FieldPath path, Row? row, bool isStored = false)
    {
        // A value with no name may be sent back, but not be brought in.
        if (
            row is not null
            && parsed.Value is { } value
            && !IsLeftToStore(field, value)
            && field.Codec?.Choices is not null
            && field.UnnamedIn(value).Any()
        )
        {
            var had = isStored && field.Get(row) is { } stored ? field.UnnamedIn(stored) : [];
            parsed = field.UnnamedIn(value).Except(had).Any()
                ? Parsed.Refused($"must be {field.Flat.Scalar!.Expected}.")
                : parsed;
        }

        var description = parsed.Problem is { } problem
            ? $"{path.Of(field.Flat)} {problem}"
            : field.Rules.Check(parsed.Value, row?.Entity, path.PlaceOf(field.Flat));
        if (description is not null)
        {
            Violations.Add(new(path.Of(field.Flat), description));
        }

        return description is null;
    }

    /// <summary>Checks the values that a message has, for when there is no object to put them in.</summary>
    public void CheckSetValues(
        IEnumerable<FieldModel> fields,
        IEnumerable<Reference> references,
        IMessage message,
        FieldPath path
    )
    {
        foreach (var field in fields.Where(field => field.IsWritable))
        {
            if (field is ObjectField { Parts: var parts })
            {
                foreach (var (index, item) in field.Flat.GetMessages(message).Index())
                {
                    CheckSetValues(
                        parts.Fields,
                        parts.References,
                        item,
                        field.IsList ? path.OfItem(field.Flat, index) : path.Into(field.Flat)
                    );
                }
            }
            else if (
                field.Flat.GetValue(message) is { } sent
                && field.ToEntity(sent) is var parsed
                && IsValid(field, parsed, path, row: null)
            )
            {
                NoteIds(field, references, parsed.Value!, path.Of(field.Flat));
            }
        }
    }

    /// <summary>Runs the rules that span fields. Those that read related rows wait for the save, when these are whole.</summary>
    /// <param name="input">What was written.</param>
    /// <param name="row">Where it went.</param>
    /// <param name="before">How many violations are about other objects. A field that was just refused gets no second.</param>
    public void CheckWhole(Input input, Row row, int before)
    {
        if (input.Type.ValidatedWith.Count == 0)
        {
            Validate(input.Type, row.Entity, input.Path, before);
        }
        else
        {
            ValidateAfterSave(input, row);
        }
    }

    private void ValidateAfterSave(Input input, Row row)
    {
        var checks = this;
        validation.AfterSave.Add(async session =>
        {
            await new Navigations(session).LoadAsync(row.Entity, input.Type.ValidatedWith);
            checks.Validate(input.Type, row.Entity, input.Path, checks.Violations.Count);
        });
    }

    private void Validate(ClassModel type, object entity, FieldPath path, int before)
    {
        if (type.Rules.Length == 0 && entity is not IValidatableObject)
        {
            return;
        }

        var context = new ValidationContext(entity, type.Name, validation.Services, null);
        var results = type
            .Rules.Select(rule => rule.GetValidationResult(entity, context))
            .Concat((entity as IValidatableObject)?.Validate(context) ?? []);
        var (places, found) = (PropertyPlaces.Of(type, path), new FieldViolations());
        foreach (var result in results.OfType<ValidationResult>())
        {
            var named = result
                .MemberNames.Select(name => (Name: name, At: places.Find(name)))
                .Where(field => field.At is not null)
                .ToList();
            if (!Violations.Skip(before).Any(earlier => named.Exists(field => field.At == earlier.Field)))
            {
                var text = named.Aggregate(result.ErrorMessage ?? "", (text, field) =>
                    text.Replace(field.Name, field.At)
                );
                found.Found.Add(new(text, named.Select(field => field.Name)));
            }
        }

        validation.Add(found, places);
    }

    private static bool IsLeftToStore(FieldModel field, object value) =>
        field.Member.Column is { ValueGenerated: ValueGenerated.OnAdd } column && value.Equals(column.Sentinel);

    private void NoteIds(FieldModel field, IEnumerable<Reference> references, object value, string at)
    {
        if (field is LinkField links)
        {
            validation.AddLinks(links, (List<RowId>)value, at);
        }

        foreach (
            var reference in references.Where(reference =>
                reference is { IsChecked: true, HasOwnField: true } && reference.Field == field
            )
        )
        {
            validation.Ids.Add(new(reference, value as RowId ?? reference.Own.IdOf([value])!, at));
        }
    }
}
