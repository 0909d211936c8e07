using Google.Protobuf.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Pairing;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Model;

/// <summary>
/// The protobuf descriptors paired with the EF models. Everything else in the library reads this, and nothing in it
/// changes once it is built.
/// </summary>
internal sealed class HierarchyModel
{
    private readonly Dictionary<MessageDescriptor, ResourceModel> _resources = [];

    /// <param name="registered">The resources.</param>
    /// <param name="modelOf">Gives the EF model of a context class.</param>
    /// <param name="problems">What is already known to be wrong, to be listed with the rest.</param>
    public HierarchyModel(IEnumerable<ResourceOptions> registered, Func<Type, IModel> modelOf, List<string> problems)
    {
        var options = registered.ToDictionary(resource => resource.Descriptor);
        Schema = new FlatSchema
        {
            Discriminators = options.ToDictionary(pair => pair.Key, pair => pair.Value.Discriminator),
            IsConcrete = type => Find(type.Message.Descriptor)?.ClassOf(type).Entity.ClrType.IsAbstract == false,
        };
        foreach (var resource in options.Values)
        {
            if (new ModelPairing(resource, problems).Pair(Schema, modelOf(resource.ContextType)) is { } paired)
            {
                _resources[resource.Descriptor] = paired;
            }
        }

        if (problems.Count == 0)
        {
            new RelationPairing(this, problems).Pair();
        }

        ThrowIfAny(problems);
    }

    public FlatSchema Schema { get; }

    public IEnumerable<ResourceModel> Resources => _resources.Values;

    public static void ThrowIfAny(List<string> problems)
    {
        if (problems.Count > 0)
        {
            var lines = problems.Distinct().Select(problem => $"{Environment.NewLine}- {problem}");
            throw new InvalidOperationException($"ProtoHierarchy cannot serve this model:{string.Concat(lines)}");
        }
    }

    public ResourceModel? Find(MessageDescriptor descriptor) => _resources.GetValueOrDefault(descriptor);

    public ResourceModel? Find(IEntityType type) =>
        Resources.FirstOrDefault(resource => resource.Entity.IsAssignableFrom(type));

    /// <summary>The resources with rules that serve this entity type.</summary>
    public IEnumerable<ResourceModel> Ruling(IEntityType type) =>
        Resources.Where(resource => resource.Options.Rules is not null && resource.Entity.IsAssignableFrom(type));

    /// <summary>The resource that a field holds one or more of, if any.</summary>
    public ResourceModel? HeldBy(FlatField field) => field.Scalar is null ? Find(field.Descriptor.MessageType) : null;
}
