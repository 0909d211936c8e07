using System.Linq.Expressions;
using Google.Protobuf.Collections;
using ProtoHierarchy.Querying;
using static System.Linq.Expressions.Expression;

namespace ProtoHierarchy.Model;

/// <summary>Compiles the code that copies an entity of any class into a message.</summary>
internal sealed class MessageMapper(ResourceModel resource)
{
    private readonly ParameterExpression _entity = Parameter(typeof(object), "entity");
    private readonly ParameterExpression _shows = Parameter(typeof(bool[]), "shows");

    public static Func<object, bool[], IMessage> Compile(ResourceModel resource)
    {
        var mapper = new MessageMapper(resource);
        return Lambda<Func<object, bool[], IMessage>>(mapper.Details(resource.Root), mapper._entity, mapper._shows)
            .Compile();
    }

    private static void AddAll<TProto, TEntity>(
        RepeatedField<TProto> target,
        IEnumerable<TEntity> items,
        Func<TEntity, TProto> convert
    ) => target.AddRange(items.Select(convert));

    private BlockExpression Details(ClassModel type)
    {
        var row = Variable(type.Entity.ClrType, "row");
        var details = Variable(type.Flat.Details.ClrType, "details");
        var fields = resource
            .Fields.Index()
            .Where(field => field.Item.Flat.Owner == type.Flat)
            .Select(field => IfThen(ArrayIndex(_shows, Constant(field.Index)), Copy(field.Item, row, details)));
        var subclasses = type
            .Flat.Children.Select(resource.ClassOf)
            .Select(subclass =>
                IfThen(
                    TypeIs(_entity, subclass.Entity.ClrType),
                    Assign(Property(details, subclass.Flat.Member!.PropertyName), Details(subclass))
                )
            );
        return Block(
            [row, details],
            [
                Assign(row, Convert(_entity, row.Type)),
                Assign(details, New(details.Type)),
                .. fields,
                .. subclasses,
                details,
            ]
        );
    }

    private static Expression Copy(FieldModel field, Expression row, Expression details)
    {
        var (source, codec) = (field.Access(row), field.Codec);
        var target = Property(details, field.Flat.Descriptor.PropertyName);
        var convert = Constant(codec.TypedToProto);
        Expression copy = field.Flat.Descriptor.IsRepeated
            ? Call(typeof(MessageMapper), nameof(AddAll), [codec.ProtoType, codec.EntityType], target, source, convert)
            : Assign(target, Invoke(convert, Convert(source, codec.EntityType)));
        var canBeNull = !source.Type.IsValueType || Nullable.GetUnderlyingType(source.Type) is not null;
        return canBeNull ? IfThen(NotEqual(source, Constant(null, source.Type)), copy) : copy;
    }
}
