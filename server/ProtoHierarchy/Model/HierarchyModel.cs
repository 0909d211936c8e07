using Google.Protobuf.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Exposure;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Pairing;

namespace ProtoHierarchy.Model;

/// <summary>
/// The protobuf descriptors paired with the EF models. Everything else in the library reads this, and nothing in it
/// changes once it is built. It is fit to serve only if it has no <see cref="Differences"/>.
/// </summary>
internal sealed class HierarchyModel
{
    private readonly Dictionary<MessageDescriptor, ResourceModel> _resources = [];
    private readonly ILookup<FlatField, (ClassModel Class, FieldModel Field)> _fields;

    /// <param name="registered">The resources.</param>
    /// <param name="modelOf">Gives the EF model of a context class.</param>
    /// <param name="differences">What is already known to be wrong, to be listed with the rest.</param>
    public HierarchyModel(IEnumerable<ResourceOptions> registered, Func<Type, IModel> modelOf, Differences differences)
    {
        var options = WithSharedRules([.. registered], differences).ToDictionary(resource => resource.Descriptor);
        var isPairing = true;
        Differences = differences;
        Schema = new FlatSchema
        {
            Discriminators = options.ToDictionary(pair => pair.Key, pair => pair.Value.Discriminator),
            IsConcrete = type =>
                Find(type.Message.Descriptor)?.Classes.FirstOrDefault(own => own.Flat == type)?.ClrType.IsAbstract
                == false,
            Refuse = problem => differences.Add(isPairing ? problem : throw new NotSupportedException(problem)),
        };
        foreach (var resource in options.Values)
        {
            var pairing = new ModelPairing(new FieldPairing(resource, options.ContainsKey, differences));
            if (pairing.Pair(Schema, modelOf(resource.ContextType)) is { } paired)
            {
                _resources[resource.Descriptor] = paired;
            }
        }

        new RelationPairing(this, options.ContainsKey).Pair();
        differences.Warnings.AddRange(PrivacyWarnings.Of(Resources));
        _fields = (
            from type in Resources.SelectMany(resource => resource.Classes).SelectMany(type => type.WithValues())
            from field in type.Fields
            select (Class: type, Field: field)
        ).ToLookup(paired => paired.Field.Flat);
        isPairing = false;
    }

    public FlatSchema Schema { get; }

    public Differences Differences { get; }

    public IEnumerable<ResourceModel> Resources => _resources.Values;

    public ResourceModel? Find(MessageDescriptor descriptor) => _resources.GetValueOrDefault(descriptor);

    /// <summary>The resource that serves an entity type. Of several, that of this proto package comes first, and then that of its name.</summary>
    public ResourceModel? Find(IEntityType type, string? package = null) =>
        Resources
            .Where(resource => resource.Entity.IsAssignableFrom(type))
            .MinBy(resource => (resource.Package != package, resource.Name != resource.Entity.ClrType.Name));

    /// <summary>Every pairing of a field. The message of a value object may go with several classes.</summary>
    public IEnumerable<(ClassModel Class, FieldModel Field)> PairingsOf(FlatField field) => _fields[field];

    /// <summary>A resource that serves this entity type, if that has rules. All that do have the same.</summary>
    public IEnumerable<ResourceModel> Ruling(IEntityType type) =>
        Resources
            .Where(resource => resource.Options.Rules is not null && resource.Entity.IsAssignableFrom(type))
            .Take(1);

    /// <summary>The resource that a field holds one or more of, if any.</summary>
    public ResourceModel? HeldBy(FlatField field) => field.Scalar is null ? Find(field.Descriptor.MessageType) : null;

    /// <summary>Rules belong to the entity, so a second version of its message is no way round them.</summary>
    private static IEnumerable<ResourceOptions> WithSharedRules(List<ResourceOptions> all, Differences differences)
    {
        foreach (var resource in all)
        {
            var ruled = all.FindAll(other => other.EntityType == resource.EntityType && other.Rules is not null);
            var rules = ruled
                .Where(other => other.ContextType == resource.ContextType)
                .Select(other => other.Rules!)
                .Distinct()
                .ToList();
            if (rules.Count > 1)
            {
                differences.Add(
                    $"{resource.EntityType.Name} has the rules {rules[0].Name} and {rules[1].Name}. Keep one class, which then holds for all its messages."
                );
            }
            else if (rules.Count == 0 && ruled.Count > 0)
            {
                differences.Add(
                    $"{resource.EntityType.Name} has rules in {ruled[0].ContextType.Name}, and none in {resource.ContextType.Name}. Add them to {resource.Descriptor.FullName} too: .Rules<{ruled[0].Rules!.Name}>()"
                );
            }

            yield return rules.Count == 0 ? resource : resource.WithRules(rules[0]);
        }
    }
}
