using System.Text;
using Google.Protobuf.WellKnownTypes;

namespace GrpcAnimals.Tests;

/// <summary>Random filters and orders, each with its meaning written out plainly.</summary>
internal sealed class ReferenceQuery(RandomAnimals source)
{
    private static readonly Dictionary<string, Func<Animal, object?>> s_fields = new()
    {
        ["id"] = animal => animal.Id,
        ["class"] = animal => animal.KindCase.ToString(),
        ["name"] = animal => animal.HasName ? animal.Name : null,
        ["age"] = animal => animal.HasAge ? (long)animal.Age : null,
        ["wing"] = animal => animal.Bird is { HasWing: true } ? animal.Bird.Wing : null,
        ["dog.tail"] = animal => animal.Dog is { HasTail: true } ? animal.Dog.Tail : null,
        ["status"] = animal => animal.Status,
        ["hasMore"] = animal => animal.HasHasMore ? animal.HasMore : null,
        ["shelter_id"] = animal => animal.HasShelterId ? animal.ShelterId : null,
        ["listStartTime"] = animal => animal.ListStartTime,
        ["createTime"] = animal => animal.CreateTime,
    };

    public (string Text, Func<Animal, bool> Holds) Filter(int depth)
    {
        if (depth == 0 || source.Random.Next(4) == 0)
        {
            return Restriction();
        }

        var (left, right, third) = (Filter(depth - 1), Filter(depth - 1), Restriction());
        return source.Random.Next(4) switch
        {
            0 => ($"({left.Text}{source.Pick(" AND ", " ")}{right.Text})", animal =>
                left.Holds(animal) && right.Holds(animal)
            ),
            1 => ($"({left.Text} OR {right.Text})", animal => left.Holds(animal) || right.Holds(animal)),
            2 => ($"({third.Text} AND {left.Text} OR {right.Text})", animal =>
                third.Holds(animal) && (left.Holds(animal) || right.Holds(animal))
            ),
            _ => ($"({source.Pick("NOT ", "-")}{left.Text})", animal => !left.Holds(animal)),
        };
    }

    public (string Text, IComparer<Animal> Comparer) Order()
    {
        var keys = source
            .Random.GetItems([.. s_fields.Keys], source.Random.Next(4))
            .Distinct()
            .Select(name => (Name: name, Sign: source.Pick(1, -1)))
            .ToList();
        int By(Animal left, Animal right, (string Name, int Sign) key) =>
            (s_fields[key.Name](left), s_fields[key.Name](right)) switch
            {
                (null, null) => 0,
                (null, _) => 1,
                (_, null) => -1,
                var (first, second) => key.Sign * Compare(first, second),
            };

        return (
            string.Join(", ", keys.Select(key => key.Sign < 0 ? $"{key.Name} desc" : key.Name)),
            Comparer<Animal>.Create(
                (left, right) =>
                    keys.Append(("id", 1)).Select(key => By(left, right, key)).FirstOrDefault(order => order != 0)
            )
        );
    }

    private static int Compare(object left, object right) =>
        left switch
        {
            string text => Encoding
                .UTF8.GetBytes(text)
                .AsSpan()
                .SequenceCompareTo(Encoding.UTF8.GetBytes((string)right)),
            Timestamp time => time.CompareTo((Timestamp)right),
            _ => ((IComparable)left).CompareTo(right),
        };

    private static string Escape(string text) => text.Replace(@"\", @"\\").Replace("\"", "\\\"").Replace("*", @"\*");

    private (string Text, Func<Animal, bool> Holds) Restriction()
    {
        var name = source.Pick([.. s_fields.Keys]);
        (string, Func<Animal, bool>) WhenSet(string test, Func<object, bool> holds) =>
            (name + test, animal => s_fields[name](animal) is { } value && holds(value));

        object operand = name switch
        {
            "id" or "age" or "shelter_id" => source.Pick(0L, 1L, 2L, 10L, 40L),
            "class" => source.Pick("Bird", "Dog"),
            "status" => source.Pick(AnimalStatus.Available, AnimalStatus.Adopted),
            "hasMore" => source.Pick(true, false),
            "listStartTime" or "createTime" => source.Time(source.Pick(1969, 2028)),
            _ => source.Pick(RandomAnimals.Texts),
        };
        var kind = source.Random.Next(8);
        if (kind == 0)
        {
            return WhenSet(":*", _ => true);
        }

        if (kind < 5 && name != "class" && operand is string whole)
        {
            var part = string.Concat(whole.EnumerateRunes().Skip(source.Random.Next(2)).Take(2));
            var (sign, wanted) = source.Pick(("=", true), ("!=", false));
            return kind switch
            {
                1 => WhenSet($":\"{Escape(part)}\"", value =>
                    new[] { part, part.Normalize(), part.Normalize(NormalizationForm.FormD) }.Any(form =>
                        ((string)value).Contains(form, StringComparison.OrdinalIgnoreCase)
                    )
                ),
                2 => WhenSet($" {sign} \"{Escape(part)}*\"", value =>
                    ((string)value).StartsWith(part, StringComparison.Ordinal) == wanted
                ),
                3 => WhenSet($" {sign} \"*{Escape(part)}\"", value =>
                    ((string)value).EndsWith(part, StringComparison.Ordinal) == wanted
                ),
                _ => WhenSet($" {sign} \"*{Escape(part)}*\"", value =>
                    ((string)value).Contains(part, StringComparison.Ordinal) == wanted
                ),
            };
        }

        (string Sign, int[] Orders)[] comparisons =
        [
            ("=", [0]),
            ("!=", [-1, 1]),
            ("<", [-1]),
            ("<=", [-1, 0]),
            (">", [1]),
            (">=", [0, 1]),
        ];
        var comparison = source.Pick(name is "class" or "status" or "hasMore" ? comparisons[..2] : comparisons);
        var written = operand is string text ? $"\"{Escape(text)}\"" : operand.ToString();
        return WhenSet($" {comparison.Sign} {written}", value =>
            comparison.Orders.Contains(Math.Sign(Compare(value, operand)))
        );
    }
}
