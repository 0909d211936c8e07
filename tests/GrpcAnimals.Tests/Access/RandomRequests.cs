using System.Collections;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;

namespace GrpcAnimals.Tests;

/// <summary>Requests for any method of the support desk, made from its descriptors with no idea of what is hidden.</summary>
internal sealed class RandomRequests(int seed)
{
    public const int HighestId = 14;

    public static readonly string[] Words = ["a", "b", "c", "ann", "north"];

    private readonly Random _random = new(seed);
    private int _lastTicket = 1;

    public T Pick<T>(IReadOnlyList<T> choices) => choices[_random.Next(choices.Count)];

    /// <summary>A field that it does not know fails the test, since that may be a new way to ask for something.</summary>
    public IMessage For(MethodDescriptor method)
    {
        var request = New(method.InputType);
        var rows =
            method.Name == "AggregateTickets" ? Support.V1.Ticket.Descriptor
            : method.IsServerStreaming ? method.OutputType
            : method.OutputType.FindFieldByNumber(1) is { IsRepeated: true } list ? list.MessageType
            : method.OutputType;
        foreach (var field in method.InputType.Fields.InDeclarationOrder())
        {
            object? value = field.Name switch
            {
                "id" when method.Name is "DeleteTicket" or "UndeleteTicket" && OneIn(2) => Pick([6, 8]),
                "id" => method.Name.StartsWith("Undelete", StringComparison.Ordinal) ? _lastTicket : Id(),
                "ids" => OneIn(3) ? [Id(), Id()] : new[] { Pick([2, 4]) },
                "ticket" or "agent" or "team" or "label" => Row(
                    field.MessageType,
                    hasId: method.Name.StartsWith("Update", StringComparison.Ordinal)
                ),
                "tickets" when method.Name == "BatchUpdateTickets" => new[]
                {
                    OneIn(3)
                        ? new Support.V1.Ticket { Id = Pick([2, 4]), Title = Pick(Words) }
                        : Row(field.MessageType, hasId: true),
                },
                "tickets" => new[] { Row(field.MessageType, hasCode: true), Row(field.MessageType, hasCode: true) },
                "show_deleted" or "show_total_size" or "force" or "ids_only" => OneIn(3),
                "purge" => OneIn(method.Name.StartsWith("Batch", StringComparison.Ordinal) ? 2 : 6),
                "assignee_id" or "escalation_id" or "label_id" => OneIn(8) ? Id() : null,
                "filter" => OneIn(2) ? (OneIn(4) ? Pick(["", "-"]) + Pick(Words) : Filter(rows)) : null,
                "order_by" => OneIn(3)
                    ? Pick(PathsOf(rows, depth: 1).Where(path => !path.IsMany).ToList()).Name + Pick(["", " desc"])
                    : null,
                "query" => OneIn(8) ? "dear" : null,
                "view" => Pick([Support.V1.View.Unspecified, Support.V1.View.Unspecified, Support.V1.View.Full]),
                "page_size" => Pick([3, 10]),
                "page_token" or "time_zone" => null,
                "skip" => OneIn(4) ? 2 : null,
                "read_mask" => OneIn(3)
                    ? new FieldMask { Paths = { Pick(["*", "team", "contact", AnyPath(rows), AnyPath(rows)]) } }
                    : null,
                "group_by" => OneIn(4) ? null : Pick(["class", "cost", AnyPath(rows)]),
                "measures" => Pick([
                    "count",
                    "sum(cost)",
                    "avg(cost)",
                    $"max({AnyPath(rows)})",
                    $"count({AnyPath(rows)})",
                ]),
                "request_id" => OneIn(2) ? $"{_random.Next(12)}" : null,
                "etag" => OneIn(10) ? "stale" : null,
                "update_mask" => OneIn(2)
                    ? new FieldMask { Paths = { OneIn(4) ? "*" : Pick(PathsOf(rows, depth: 0).ToList()).Name } }
                    : null,
                _ => throw new NotSupportedException($"No request has {field.FullName} yet."),
            };
            Set(request, field, value);
            _lastTicket = (method.Name, field.Name) is ("DeleteTicket", "id") ? (int)value! : _lastTicket;
        }

        return request;
    }

    private static IMessage New(MessageDescriptor message) => (IMessage)Activator.CreateInstance(message.ClrType)!;

    private static void Set(IMessage message, FieldDescriptor field, object? value)
    {
        if (field.IsRepeated && value is not null)
        {
            foreach (var item in value as Array ?? new[] { value })
            {
                ((IList)field.Accessor.GetValue(message)).Add(item);
            }
        }
        else if (value is not null)
        {
            field.Accessor.SetValue(message, value);
        }
    }

    private static IEnumerable<(string Name, FieldType Type, bool IsMany)> PathsOf(
        MessageDescriptor message,
        int depth
    ) =>
        message
            .Fields.InDeclarationOrder()
            .Where(field => !field.Name.EndsWith("_token", StringComparison.Ordinal))
            .SelectMany(field =>
                field.FieldType != FieldType.Message || field.Name == "delete_time"
                    ? [(field.Name, field.FieldType, field.IsRepeated)]
                : field.MessageType.FindFieldByName("id") is not null && depth == 0 ? []
                : PathsOf(field.MessageType, depth: 0)
                    .Select(inner => ($"{field.Name}.{inner.Name}", inner.Type, inner.IsMany || field.IsRepeated))
            );

    private string AnyPath(MessageDescriptor message) => Pick(PathsOf(message, depth: OneIn(2) ? 0 : 1).ToList()).Name;

    private bool OneIn(int count) => _random.Next(count) == 0;

    /// <summary>Most are of rows that the caller can see.</summary>
    private int Id() => _random.Next(1, Pick([4, 9, HighestId + 1]));

    private string Filter(MessageDescriptor message)
    {
        var (name, type, isMany) = Pick(PathsOf(message, depth: OneIn(2) ? 0 : 1).ToList());
        return Pick(["", "NOT "])
            + name
            + type switch
            {
                FieldType.Int32 => $"{(isMany ? ":" : " > ")}{Id()}",
                FieldType.String => $" = {Pick(Words)}",
                _ => ":*",
            };
    }

    private IMessage Row(MessageDescriptor message, bool hasId = false, bool hasCode = false, bool isNested = false)
    {
        var row = New(message);
        var fields = message
            .Fields.InDeclarationOrder()
            .Where(field => field.RealContainingOneof is null && field.Name is not ("id" or "etag" or "delete_time"))
            .ToList();
        foreach (var field in Enumerable.Range(0, _random.Next(3)).Select(_ => Pick(fields)))
        {
            object? value = field.FieldType switch
            {
                FieldType.Int32 => Id(),
                FieldType.Bool => !OneIn(3),
                FieldType.String => Pick(Words),
                _ => isNested ? null : Row(field.MessageType, isNested: true),
            };
            Set(row, field, value);
        }

        if (
            message.Oneofs.FirstOrDefault(oneof => oneof.Name == "kind") is { } kind
            && !(hasId && OneIn(3))
            && Pick([.. kind.Fields]) is var member
        )
        {
            Set(row, member, OneIn(3) ? Row(member.MessageType) : New(member.MessageType));
        }

        if (hasId)
        {
            Set(row, message.FindFieldByName("id"), Id());
        }

        if (hasCode)
        {
            Set(row, message.FindFieldByName("code"), $"c{_random.Next(40)}");
        }

        return row;
    }
}
