using System.Linq.Expressions;
using System.Reflection;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;
using static System.Linq.Expressions.Expression;

namespace ProtoHierarchy.Model;

/// <summary>Compiles the code that copies an entity of any class into a message.</summary>
internal sealed class MessageMapper(ResourceModel resource)
{
    private readonly ParameterExpression _entity = Parameter(typeof(object), "entity");
    private readonly ParameterExpression _shows = Parameter(typeof(bool[]), "shows");

    public static Func<Row, bool[], IMessage> Compile(ResourceModel resource)
    {
        var mapper = new MessageMapper(resource);
        var copy = Lambda<Func<object, bool[], IMessage>>(mapper.Details(resource.Root), mapper._entity, mapper._shows)
            .Compile();
        var others = resource
            .Fields.Index()
            .Where(field => !mapper.IsCompiled(field.Item) && !resource.IsReadLater(field.Item))
            .ToArray();
        return (row, shows) =>
        {
            var message = copy(row.Entity, shows);
            foreach (var (index, field) in others)
            {
                if (shows[index])
                {
                    field.ShowFrom(row, message);
                }
            }

            return message;
        };
    }

    /// <summary>Most fields are plain properties, and those are copied without boxing or reflection.</summary>
    private bool IsCompiled(FieldModel field) =>
        field.Member.Owner == resource.ClassOf(field.Flat.Owner).ClrType
        && field
            is ScalarField { Codec.TypedToProto: not null, Member.Declaration: PropertyInfo, Member: MappedMember };

    private BlockExpression Details(ClassModel type)
    {
        var row = Variable(type.Entity.ClrType, "row");
        var details = Variable(type.Flat.Details.ClrType, "details");
        var fields = resource
            .Fields.Index()
            .Where(field => field.Item.Flat.Owner == type.Flat && IsCompiled(field.Item))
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
        var (source, codec) = (field.Member.Access(row), field.Codec!);
        var target = Property(details, field.Flat.Descriptor.PropertyName);
        var convert = Constant(codec.TypedToProto);
        Expression copy = Assign(target, Invoke(convert, Convert(source, codec.EntityType)));

        var canBeNull = !source.Type.IsValueType || Nullable.GetUnderlyingType(source.Type) is not null;
        return canBeNull ? IfThen(NotEqual(source, Constant(null, source.Type)), copy) : copy;
    }
}
