using Google.Protobuf.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy;

/// <summary>The protobuf descriptors paired with the EF model. Everything else in the library reads this.</summary>
internal sealed class HierarchyModel
{
    private readonly Dictionary<MessageDescriptor, ResourceModel> _resources = [];

    public HierarchyModel(IEnumerable<ResourceOptions> registered, ContextPool contexts)
    {
        var problems = new List<string>();
        var options = registered.ToDictionary(resource => resource.Descriptor);
        var model = contexts.Model;
        Schema = new FlatSchema
        {
            Discriminators = options.ToDictionary(pair => pair.Key, pair => pair.Value.Discriminator),
            IsConcrete = type => Find(type.Message.Descriptor)?.ClassOf(type).Entity.ClrType.IsAbstract == false,
        };
        if (model.FindEntityType(typeof(RecordedRequest)) is null)
        {
            problems.Add("The context must end OnModelCreating with modelBuilder.UseProtoHierarchy(this).");
        }

        foreach (var resource in options.Values)
        {
            if (new ModelPairing(resource, problems).Pair(Schema, model) is { } paired)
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

    /// <summary>The resource that a field holds one or more of, if any.</summary>
    public ResourceModel? HeldBy(FlatField field) => field.Scalar is null ? Find(field.Descriptor.MessageType) : null;
}
