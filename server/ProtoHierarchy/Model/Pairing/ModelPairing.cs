using System.ComponentModel;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Fields;

namespace ProtoHierarchy.Model.Pairing;

/// <summary>Pairs the classes of one message with entity classes, by name.</summary>
internal sealed class ModelPairing(FieldPairing fields)
{
    private readonly ResourceOptions _options = fields.Options;
    private readonly Differences _differences = fields.Differences;
    private readonly List<ClassModel> _classes = [];

    public ResourceModel? Pair(FlatSchema schema, IModel model)
    {
        var message = _options.Descriptor.FullName;
        if (
            model.FindEntityType(_options.EntityType) is not { BaseType: null } root
            || root.FindPrimaryKey() is null
            || root.IsOwned()
        )
        {
            _differences.Add(
                $"{_options.EntityType.Name}, paired with {message}, is not a base entity type of the context that has a key."
            );
            return null;
        }

        PairClass(schema.Describe(_options.Descriptor).Root, root, parent: null);
        var resource = new ResourceModel(_options, _classes);
        new KeyChecks(resource, _differences).Run();
        foreach (
            var (query, member) in _options.Queries.SelectMany(
                query => query.Order,
                (query, order) => (query, order.Member)
            )
        )
        {
            if (
                !resource.Fields.Any(field =>
                    field is ScalarField { Comparability: Comparability.Order } && field.Member.Is(member)
                )
            )
            {
                _differences.Add(
                    $"The query {query.Name} sorts by {member.Name}, which is not a field of {message} that can be sorted."
                );
            }
        }

        return resource;
    }

    private void PairClass(FlatClass flat, IEntityType entity, ClassModel? parent)
    {
        var type = fields.Pair(flat, entity.ClrType, entity, parent);
        _classes.Add(type);
        if (
            entity.GetChangeTrackingStrategy() != ChangeTrackingStrategy.Snapshot
            && !entity.ClrType.IsAssignableTo(typeof(INotifyPropertyChanged))
        )
        {
            _differences.Add(
                $"{entity.ShortName()} needs a change-tracking proxy, which the library does not make. Remove UseChangeTrackingProxies."
            );
        }

        var subclasses = entity.GetDirectlyDerivedTypes().ToList();
        foreach (var child in flat.Children)
        {
            if (subclasses.Find(subclass => Names.AreSame(subclass.ClrType.Name, child.Member!.Name)) is { } match)
            {
                subclasses.Remove(match);
                PairClass(child, match, type);
            }
            else
            {
                _differences.Add(
                    $"{child.Member!.FullName} has no entity class {child.Member.PropertyName} that derives from {entity.ShortName()}. Remove it, or map the class: modelBuilder.Entity<{child.Member.PropertyName}>();"
                );
            }
        }

        foreach (var name in subclasses.Select(subclass => subclass.ShortName()))
        {
            _differences.Add(
                $"The entity class {name} has no member in the oneof {flat.Details.FullName}.kind. Add a message for its fields, and there: {_differences.Line(flat.Details, $"{name}Details", name)}"
            );
        }
    }
}
