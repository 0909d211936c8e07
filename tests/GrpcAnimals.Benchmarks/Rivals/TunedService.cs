using System.Data.Common;
using Dapper;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using GrpcAnimals.V1;

namespace GrpcAnimals.Benchmarks;

/// <summary>The plain service tuned by hand: no EF, and one statement for each call. It validates nothing either.</summary>
/// <typeparam name="TTime">How the database keeps a time.</typeparam>
/// <param name="database">Its connections.</param>
/// <param name="readsFirst">Whether an update reads its row first, as it would to check the result.</param>
internal sealed class TunedService<TTime>(TunedDatabase<TTime> database, bool readsFirst)
    : AnimalService.AnimalServiceBase
    where TTime : struct
{
    private const string Live = """SELECT * FROM "Animals" WHERE "DeleteTime" IS NULL""";
    private const string Dogs = $"""{Live} AND "Class" = 'Dog' AND "Age" > @number""";
    private const string Get = $"""{Live} AND "Id" = @Id""";
    private const string Update =
        """UPDATE "Animals" SET "Age" = @Age, "UpdateTime" = @now, "Etag" = @etag WHERE "Id" = @Id""";
    private const string Columns =
        """ "Animals" ("Class", "Name", "Age", "Wing", "Tail", "Etag", "Status", "StatusChangeTime", "CreateTime", "UpdateTime")""";
    private const string Insert =
        $"""INSERT INTO {Columns} VALUES (@Class, @Name, @Age, @Wing, @Tail, @Etag, 'Available', @CreateTime, @CreateTime, @CreateTime) RETURNING "Id" """;
    private const string InsertAll =
        $"""INSERT INTO {Columns} SELECT *, 'Available', @now, @now, @now FROM unnest(@classes, @names, @ages, @wings, @tails, @etags) RETURNING "Id" """;

    public override Task<V1.Animal> GetAnimal(GetAnimalRequest request, ServerCallContext context) =>
        database.ReadAsync(async connection =>
            ToMessage(await connection.QueryFirstAsync<Row>(Get, new { request.Id }))
        );

    public override Task<ListAnimalsResponse> ListAnimals(ListAnimalsRequest request, ServerCallContext context) =>
        database.ReadAsync(async connection =>
        {
            var (number, name) = Filters.Read(request.Filter);
            var query =
                request.OrderBy != "name" ? $"""{Live} AND "Id" > @number ORDER BY "Id" """
                : name is null ? $"""{Dogs} ORDER BY "Name", "Id" """
                : $"""{Dogs} AND "Name" > @name ORDER BY "Name", "Id" """;
            var page = (
                await connection.QueryAsync<Row>($"{query} LIMIT {request.PageSize}", new { number, name })
            ).AsList();
            return new ListAnimalsResponse
            {
                Animals = { page.Select(ToMessage) },
                NextPageToken = $"{page.LastOrDefault()?.Id}",
            };
        });

    public override Task<V1.Animal> UpdateAnimal(UpdateAnimalRequest request, ServerCallContext context) =>
        database.WriteAsync(async connection =>
            ToMessage(
                readsFirst
                    ? await ReadAndUpdateAsync(connection, request.Animal)
                    : await connection.QuerySingleAsync<Row>(
                        $"""{Update} AND "DeleteTime" IS NULL RETURNING *""",
                        new
                        {
                            request.Animal.Id,
                            request.Animal.Age,
                            now = database.Now(),
                            etag = NewEtag(),
                        }
                    )
            )
        );

    public override Task<V1.Animal> CreateAnimal(CreateAnimalRequest request, ServerCallContext context) =>
        database.WriteAsync(async connection =>
        {
            var row = ToRow(request.Animal, database.Now());
            row.Id = await connection.QuerySingleAsync<long>(Insert, row);
            return ToMessage(row);
        });

    public override async Task<BatchCreateAnimalsResponse> BatchCreateAnimals(
        BatchCreateAnimalsRequest request,
        ServerCallContext context
    )
    {
        var now = database.Now();
        var rows = request.Animals.Select(animal => ToRow(animal, now)).ToArray();
        T[] Each<T>(Converter<Row, T> value) => Array.ConvertAll(rows, value);

        var ids = await database.WriteAsync(async connection =>
        {
            if (database.HasArrays)
            {
                var arrays = new
                {
                    now,
                    classes = Each(row => row.Class),
                    names = Each(row => row.Name),
                    ages = Each(row => row.Age),
                    wings = Each(row => row.Wing),
                    tails = Each(row => row.Tail),
                    etags = Each(row => row.Etag),
                };
                return (await connection.QueryAsync<long>(InsertAll, arrays)).ToArray();
            }

            // Dapper prepares a statement once for a list, and the one writer's ids are consecutive.
            await using var transaction = await connection.BeginTransactionAsync();
            await connection.ExecuteAsync(Insert.Split("RETURNING")[0], rows, transaction);
            var last = await connection.ExecuteScalarAsync<long>(
                "SELECT last_insert_rowid()",
                transaction: transaction
            );
            await transaction.CommitAsync();
            return [.. rows.Select((_, index) => last - rows.Length + 1 + index)];
        });
        Array.ForEach([.. rows.Zip(ids)], pair => pair.First.Id = pair.Second);
        return new() { Animals = { rows.Select(ToMessage) } };
    }

    private async Task<Row> ReadAndUpdateAsync(DbConnection connection, V1.Animal sent)
    {
        var row = await connection.QueryFirstAsync<Row>(Get, new { sent.Id });
        if (row.Age == sent.Age)
        {
            return row;
        }

        var change = new
        {
            sent.Id,
            sent.Age,
            now = database.Now(),
            etag = NewEtag(),
            old = row.Etag,
        };
        (row.Age, row.UpdateTime, row.Etag) = (change.Age, change.now, change.etag);
        return await connection.ExecuteAsync($"""{Update} AND "Etag" = @old""", change) == 1
            ? row
            : await ReadAndUpdateAsync(connection, sent);
    }

    private static string NewEtag() => Random.Shared.GetHexString(12);

    private static Row ToRow(V1.Animal animal, TTime now) =>
        new()
        {
            Class = animal.KindCase.ToString(),
            Name = animal.Name,
            Age = animal.Age,
            Wing = animal.Bird?.Wing,
            Tail = animal.Dog?.Tail,
            Etag = NewEtag(),
            StatusChangeTime = now,
            CreateTime = now,
            UpdateTime = now,
        };

    private V1.Animal ToMessage(Row row)
    {
        Timestamp At(TTime time) => database.ToTimestamp(time);

        var message = new V1.Animal
        {
            Id = row.Id,
            Name = row.Name,
            Age = row.Age ?? 0,
            Status = System.Enum.Parse<V1.Animal.Types.Status>(row.Status),
            StatusChangeTime = row.StatusChangeTime is { } changed ? At(changed) : null,
            CreateTime = At(row.CreateTime),
            UpdateTime = At(row.UpdateTime),
            Etag = row.Etag,
        };
        if (row.Class == "Bird")
        {
            message.Bird = new() { Wing = row.Wing };
        }
        else
        {
            message.Dog = new() { Tail = row.Tail };
        }

        return message;
    }

    private sealed class Row
    {
        public long Id { get; set; }
        public string Class { get; set; } = "";
        public string? Name { get; set; }
        public int? Age { get; set; }
        public string? Wing { get; set; }
        public string? Tail { get; set; }
        public string Status { get; set; } = "Available";
        public string Etag { get; set; } = "";
        public TTime? StatusChangeTime { get; set; }
        public TTime CreateTime { get; set; }
        public TTime UpdateTime { get; set; }
    }
}
