using System.Reflection;
using Google.Protobuf.Reflection;
using ProtoHierarchy.Model.Pairing;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Model.Values;

/// <summary>Pairs a proto enum with a C# enum by the names of their members, never by number.</summary>
internal static class EnumCodec
{
    public static ValueCodec? Find(EnumDescriptor proto, Type entity, out string problem)
    {
        var values = new EnumNames(proto).ByNumber;
        var members = Enum.GetNames(entity);
        var unpaired = values
            .Values.Where(value => !members.Any(member => ModelPairing.SameName(member, value)))
            .Select(value => $"{entity.Name} has no member for {proto.FullName}.{value}.")
            .Concat(
                members
                    .Where(member => !values.Values.Any(value => ModelPairing.SameName(member, value)))
                    .Select(member => $"{proto.FullName} has no value for {entity.Name}.{member}.")
            );
        problem = string.Join(' ', unpaired);
        if (problem.Length > 0)
        {
            return null;
        }

        var create = typeof(EnumCodec).GetMethod(nameof(Create), BindingFlags.NonPublic | BindingFlags.Static)!;
        return (ValueCodec)create.MakeGenericMethod(proto.ClrType, entity).Invoke(null, [values])!;
    }

    private static ValueCodec Create<TProto, TEntity>(IReadOnlyDictionary<int, string> values)
        where TProto : struct, Enum
        where TEntity : struct, Enum
    {
        var pairs = values
            .OrderBy(value => value.Key)
            .Select(value =>
                (
                    Proto: (TProto)Enum.ToObject(typeof(TProto), value.Key),
                    Entity: Enum.Parse<TEntity>(
                        Enum.GetNames<TEntity>().First(name => ModelPairing.SameName(name, value.Value))
                    )
                )
            )
            .ToList();
        var toProto = pairs.ToDictionary(pair => pair.Entity, pair => pair.Proto);
        var toEntity = pairs.ToDictionary(pair => pair.Proto, pair => (object)pair.Entity);
        var codec = ValueCodec.Of<TProto, TEntity>(
            value => toProto.GetValueOrDefault(value),
            value =>
                toEntity.TryGetValue(value, out var member)
                    ? new(member)
                    : Parsed.Refused($"must be one of {string.Join(", ", values.Values)}.")
        );
        return codec with { Choices = [.. pairs.Select(pair => (object)pair.Entity)] };
    }
}
