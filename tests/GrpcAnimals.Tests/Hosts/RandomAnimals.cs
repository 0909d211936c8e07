using Google.Protobuf.WellKnownTypes;

namespace GrpcAnimals.Tests;

/// <summary>Seeded animals from small pools of awkward values, so that ties and unset fields are common.</summary>
internal sealed class RandomAnimals(int seed)
{
    public static readonly string[] Texts =
    [
        "",
        " ",
        "rex",
        "Rex",
        "REX ",
        "rex2",
        "*star",
        "a*b",
        "50%",
        "a_b",
        "axb",
        "it's",
        "'",
        "say \"hi\"",
        @"back\slash",
        "=1+1",
        "'=1",
        "-",
        "a,b;c",
        "two\r\nlines",
        "\ttab",
        "\u001b[2J",
        "é",
        "É",
        "e\u0301",
        "ß",
        "ı",
        "Ω",
        "猫",
        "\uFF5E",
        "😀",
        "😀z",
        "\U0010FFFF",
        "null",
    ];

    public Random Random { get; } = new(seed);

    public T Pick<T>(params T[] choices) => choices[Random.Next(choices.Length)];

    public Timestamp Time(int fromYear) =>
        new DateTime(fromYear + Random.Next(3), 1, 1, 0, 0, 0, DateTimeKind.Utc)
            .AddMicroseconds(Pick(0, 1, 1000, 999_999))
            .ToTimestamp();

    public Animal Next()
    {
        var animal = Random.Next(2) == 0 ? new Animal { Bird = new() } : new Animal { Dog = new() };
        Action[] setters =
        [
            () => animal.Name = Pick(Texts),
            () => animal.Age = Pick(0, 1, 2, 3, 10, 200),
            () => animal.Description = Pick(Texts) + Pick("", "\n\ntwo\n\nthree"),
            () => animal.ListStartTime = Time(Pick(1, 1969, 2027)),
            () => animal.ListEndTime = Time(Pick(2030, 9997)),
            () => animal.Bird?.Wing = Pick(Texts),
            () => animal.Dog?.Tail = Pick(Texts),
        ];
        Array.ForEach([.. setters.Where(_ => Random.Next(4) > 0)], set => set());
        animal.Status = Pick(AnimalStatus.Available, AnimalStatus.Reserved, AnimalStatus.Adopted);
        return animal;
    }

    public List<Animal> Next(int count) => [.. Enumerable.Range(0, count).Select(_ => Next())];

    /// <summary>A copy with only the fields that a caller can write.</summary>
    public static Animal Writable(Animal animal)
    {
        var copy = new Animal(animal)
        {
            Id = 0,
            Etag = "",
            CreateTime = null,
            UpdateTime = null,
            StatusChangeTime = null,
            AdoptTime = null,
        };
        copy.ClearExcerpt();
        copy.ClearHasMore();
        return copy;
    }
}
