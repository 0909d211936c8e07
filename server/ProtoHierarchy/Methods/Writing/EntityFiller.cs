using System.Collections;
using System.ComponentModel.DataAnnotations;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Copies the values of a request into entities, and collects all that is wrong with them.</summary>
internal sealed class EntityFiller(List<FieldViolation> violations)
{
    public List<FieldViolation> Violations { get; } = violations;

    /// <summary>The ids of other rows that the values hold. Only the database can tell whether they exist.</summary>
    public List<(FieldModel Field, object Id, string At)> References { get; } = [];

    /// <summary>The new entities that were asked for, without those nested in them.</summary>
    public List<object> Outermost { get; } = [];

    /// <summary>Every new entity, each before those nested in it.</summary>
    public List<RowWrite> Created { get; } = [];

    /// <summary>Makes the entities for these rows.</summary>
    public EntityFiller Create(ResourceModel resource, NewRows rows)
    {
        Outermost.AddRange(
            rows.List is { } list ? CreateAll(resource, list, rows.Message, rows.Path, setByParent: null)
            : CreateOne(resource, rows.Message, rows.Path, setByParent: null) is { } entity ? [entity]
            : []
        );
        return this;
    }

    /// <summary>The class that a message names, or null, with a violation, if it names none that can have rows.</summary>
    public ClassModel? ClassOf(ResourceModel resource, IMessage message, FieldPath path)
    {
        var type = resource.Flat.ClassOf(message);
        if (type.IsConcrete)
        {
            return resource.ClassOf(type);
        }

        var choices = path.IsFlat
            ? resource.Flat.ClassChoices
            : string.Join(", ", type.Kind!.Fields.Select(member => member.Name));
        Violations.Refuse(path.OfClass(type), $"is required. It must be one of {choices}.");
        return null;
    }

    /// <summary>A new entity, with the collections nested in the message. Null if the message has no class.</summary>
    private object? CreateOne(ResourceModel resource, IMessage message, FieldPath path, FieldModel? setByParent)
    {
        if (ClassOf(resource, message, path) is not { } type)
        {
            CheckSetValues(resource, message, path);
            return null;
        }

        var entity = type.CreateEntity();
        Created.Add(new(resource, new(WriteKind.Create, entity, Before: null)));
        if (setByParent?.Flat.GetValue(message) is not null)
        {
            Violations.Refuse(path.Of(setByParent.Flat), $"must be left out of a nested {resource.Flat.Noun}.");
        }

        Fill(type, entity, message, path, type.Writable.Where(field => field != setByParent), initial: entity);
        foreach (var relation in resource.Relations.Where(relation => !relation.Flat.IsOutputOnly))
        {
            foreach (var member in CreateAll(relation.Target, relation.Flat, message, path, relation.ForeignKey))
            {
                relation.Navigation.GetCollectionAccessor()!.Add(entity, member, forMaterialization: false);
            }
        }

        return entity;
    }

    /// <summary>A new entity for each message in a list field of <paramref name="holder"/>.</summary>
    private List<object> CreateAll(
        ResourceModel resource,
        FlatField list,
        IMessage holder,
        FieldPath path,
        FieldModel? setByParent
    )
    {
        var items = list.GetMessages(holder);
        if (items.Count > Limits.BatchSize)
        {
            Violations.Refuse(path.Of(list), $"has {items.Count} items, and the most is {Limits.BatchSize}.");
            return [];
        }

        return
        [
            .. items
                .Select((item, index) => CreateOne(resource, item, path.OfItem(list, index), setByParent))
                .OfType<object>(),
        ];
    }

    /// <summary>Sets these fields from the message. One that is unset there takes the value of a new entity.</summary>
    public void Fill(
        ClassModel type,
        object entity,
        IMessage message,
        FieldPath path,
        IEnumerable<FieldModel> fields,
        object? initial = null
    )
    {
        var before = Violations.Count;
        foreach (var field in fields)
        {
            var sent = field.Flat.GetValue(message);
            var parsed = sent is null ? Unset(field, initial ??= type.CreateEntity()) : Convert(field, sent);
            if (
                initial != entity
                && parsed.Problem is null
                && field.Property.GetAfterSaveBehavior() == PropertySaveBehavior.Throw
                && !Equals(parsed.Value, field.Get(entity))
            )
            {
                parsed = Parsed.Refused("cannot change once it is stored.");
            }

            if (!IsValid(field, parsed, path, entity))
            {
                continue;
            }

            if (
                field.Reference is not null
                && parsed.Value is { } id
                && !id.Equals(initial == entity ? null : field.Get(entity))
            )
            {
                References.Add((field, id, path.Of(field.Flat)));
            }

            field.Set(entity, parsed.Value);
        }

        CheckWhole(type, entity, path, before);
    }

    /// <summary>Checks the values that a message has, for when there is no entity to put them in.</summary>
    public void CheckSetValues(ResourceModel resource, IMessage message, FieldPath path)
    {
        foreach (var field in resource.Fields.Where(field => !field.Flat.IsOutputOnly))
        {
            if (
                field.Flat.GetValue(message) is { } sent
                && Convert(field, sent) is var parsed
                && IsValid(field, parsed, path, entity: null)
                && field.Reference is not null
            )
            {
                References.Add((field, parsed.Value!, path.Of(field.Flat)));
            }
        }
    }

    private static Parsed Unset(FieldModel field, object initial) =>
        field.Flat.Descriptor.IsRepeated ? Convert(field, Array.Empty<object>())
        : field.IsRequired(initial) ? Parsed.Refused("is required.")
        : field.IsZeroWhenUnset ? field.Codec.ToEntity(Activator.CreateInstance(field.Codec.ProtoType)!)
        : new(field.Get(initial));

    private static Parsed Convert(FieldModel field, object sent)
    {
        if (!field.Flat.Descriptor.IsRepeated)
        {
            return field.Codec.ToEntity(sent);
        }

        var list = (IList)sent;
        var items = Array.CreateInstance(field.Codec.EntityType, list.Count);
        for (var index = 0; index < list.Count; index++)
        {
            var item = field.Codec.ToEntity(list[index]!);
            if (item.Problem is not null)
            {
                return Parsed.Refused($"item {index} {item.Problem}");
            }

            items.SetValue(item.Value, index);
        }

        var listType = typeof(List<>).MakeGenericType(field.Codec.EntityType);
        return new(field.Property.ClrType.IsArray ? items : Activator.CreateInstance(listType, [items]));
    }

    private bool IsValid(FieldModel field, Parsed parsed, FieldPath path, object? entity)
    {
        var description = parsed.Problem is { } problem
            ? $"{path.Of(field.Flat)} {problem}"
            : field.Rules.Check(parsed.Value, entity, path, field.Flat);
        if (description is not null)
        {
            Violations.Add(new(path.Of(field.Flat), description));
        }

        return description is null;
    }

    /// <summary>Runs the rules that span fields, apart from those about a field that was just refused.</summary>
    private void CheckWhole(ClassModel type, object entity, FieldPath path, int before)
    {
        if (type.Rules.Length == 0 && entity is not IValidatableObject)
        {
            return;
        }

        var context = new ValidationContext(entity, type.Name, null, null);
        var results = type
            .Rules.Select(rule => rule.GetValidationResult(entity, context))
            .Concat((entity as IValidatableObject)?.Validate(context) ?? []);
        foreach (var result in results.OfType<ValidationResult>())
        {
            var named = result
                .MemberNames.SelectMany(name => type.Fields.Where(field => field.Property.Name == name))
                .Select(field => (field.Property.Name, At: path.Of(field.Flat)))
                .ToList();
            if (!Violations.Skip(before).Any(found => named.Any(field => field.At == found.Field)))
            {
                var text = named.Aggregate(result.ErrorMessage ?? "", (text, field) =>
                    text.Replace(field.Name, field.At)
                );
                Violations.Add(new(named.Count > 0 ? named[0].At : path.OfWhole(), text));
            }
        }
    }
}
