using System.Reflection;
using Google.Protobuf.Reflection;

namespace ProtoHierarchy.Model.Values;

/// <summary>Pairs a proto enum with a C# enum by the names of their members, never by number.</summary>
internal static class EnumCodec
{
    public static long NumberOf(object member) =>
        ((Enum)member).GetTypeCode() == TypeCode.UInt64
            ? unchecked((long)Convert.ToUInt64(member, null))
            : Convert.ToInt64(member, null);

    /// <summary>The members that need a value in the proto: one for each number. A list of flags needs none for a sum of others.</summary>
    public static IEnumerable<string> NeededOf(Type entity, bool asFlags)
    {
        var members = Enum.GetNames(entity)
            .Select(name => (Name: name, Number: NumberOf(Enum.Parse(entity, name))))
            .ToList();
        long SumOfParts(long bits) =>
            members
                .Select(other => other.Number)
                .Where(part => part != bits && (bits & part) == part)
                .Aggregate(0L, (sum, part) => sum | part);

        return members
            .DistinctBy(member => member.Number)
            .Where(member => !asFlags || SumOfParts(member.Number) != member.Number)
            .Select(member => member.Name);
    }

    public static ValueCodec? Find(EnumDescriptor proto, Type entity, bool asFlags, out string? problem)
    {
        var values = new EnumNames(proto).ByNumber;
        var members = values.ToDictionary(
            value => value.Key,
            value =>
                Enum.GetNames(entity)
                    .Where(name => Names.AreSame(name, value.Value))
                    .Select(name => Enum.Parse(entity, name))
                    .FirstOrDefault()
        );
        var prefix = Names.OfField(proto.Name);
        var unpaired = members
            .Where(member => member.Value is null)
            .Select(member => $"{entity.Name} has no member for {proto.FullName}.{values[member.Key]}.")
            .Concat(
                NeededOf(entity, asFlags)
                    .Where(name => !members.ContainsValue(Enum.Parse(entity, name)))
                    .Select(
                        (name, index) =>
                            $"{proto.FullName} has no value for {entity.Name}.{name}. Add: {$"{prefix}_{Names.OfField(name)}".ToUpperInvariant()} = {proto.Values.Max(value => value.Number) + index + 1};"
                    )
            )
            .ToList();
        problem = unpaired.Count == 0 ? null : string.Join(' ', unpaired);
        var create = typeof(EnumCodec).GetMethod(nameof(Create), BindingFlags.NonPublic | BindingFlags.Static)!;
        return problem is null
            ? (ValueCodec)create.MakeGenericMethod(proto.ClrType, entity).Invoke(null, [values, members])!
            : null;
    }

    /// <summary>For a part of an id, which no proto enum goes with.</summary>
    public static ValueCodec AsText(Type entity) =>
        ValueCodec.Of<string, object>(
            value => Names.OfField(value.ToString()!).ToUpperInvariant(),
            text =>
                Enum.TryParse(
                    entity,
                    Array.Find(Enum.GetNames(entity), name => Names.AreSame(name, text)) ?? text,
                    out var value
                )
                    ? new(value)
                    : Parsed.Refused(
                        $"must be one of {string.Join(", ", Enum.GetNames(entity))}, not {Wording.Quote(text)}."
                    )
        );

    private static ValueCodec Create<TProto, TEntity>(
        IReadOnlyDictionary<int, string> names,
        Dictionary<int, object> members
    )
        where TProto : struct, Enum
        where TEntity : struct, Enum
    {
        static TProto Numbered(long number) => (TProto)Enum.ToObject(typeof(TProto), number);
        static TProto Unnamed(TEntity value) =>
            EnumNames.CanCarry(NumberOf(value))
                ? Numbered(EnumNames.Unnamed + NumberOf(value))
                : throw UnknownValue.In(typeof(TEntity).Name, $"the number {value}");

        Parsed ToEntity(TProto value)
        {
            if (members.TryGetValue((int)NumberOf(value), out var member))
            {
                return new(member);
            }

            var stored = NumberOf(value) - EnumNames.Unnamed;
            return
                EnumNames.CanCarry(stored)
                && Enum.ToObject(typeof(TEntity), stored) is var unnamed
                && NumberOf(unnamed) == stored
                ? new(unnamed)
                : Parsed.Refused($"must be one of {string.Join(", ", names.Values)}.");
        }

        var named = members.OrderBy(member => member.Key).DistinctBy(member => member.Value).ToList();
        var toProto = named.ToDictionary(member => (TEntity)member.Value, member => Numbered(member.Key));
        return ValueCodec.Of<TProto, TEntity>(
            value => toProto.TryGetValue(value, out var proto) ? proto : Unnamed(value),
            ToEntity
        ) with
        {
            Choices = [.. named.Select(member => member.Value)],
        };
    }
}
