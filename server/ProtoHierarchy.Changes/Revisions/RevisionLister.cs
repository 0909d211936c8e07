using System.Globalization;
using Google.Protobuf.WellKnownTypes;
using ProtoHierarchy.Api;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Changes.Recording;
using ProtoHierarchy.Changes.Tables;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Changes.Revisions;

/// <summary>Lists the revisions of a row that the caller can get, a page at a time.</summary>
internal sealed class RevisionLister(ResourceModel resource, Sessions sessions, FlatMessage shape)
{
    private const int Chunk = 100;
    private const int PageBytes = Limits.MessageBytes / 4;

    private readonly FlatField _list = shape.Fields.FirstOrDefault(own =>
        own.Descriptor == ChangeMessages.RevisionsIn(shape.Descriptor)
    )
        ?? throw new InvalidOperationException(
            $"{shape.Descriptor.FullName} needs a repeated field of revisions, as the proto tool writes it."
        );

    public Task<IMessage> ListAsync(RequestReader request)
    {
        var call = request.Call;
        var (id, size, before) = (
            request.Id(),
            SizeOf(call.Sent(StandardField.PageSize, 0)),
            IdIn(call.Sent(StandardField.PageToken, ""))
        );
        return sessions.ReadAsync(
            call.Caller,
            async session =>
            {
                if (await session.Access.IsClosedAsync(resource))
                {
                    throw new ApiException(
                        ErrorReason.PermissionDenied,
                        $"Revisions are for callers who may get the {resource.Flat.Noun}."
                    );
                }

                return await Snapshots.RunAsync(
                    session.Unit,
                    _ => ReadAsync(session, id, call.Flag(StandardField.ShowDeleted), before, size),
                    isOneQuery: false
                );
            },
            searches: true
        );
    }

    private static int SizeOf(Sent<int> size) =>
        size.Value < 0 ? throw ApiException.Of(size.At, "must not be negative.")
        : size.Value == 0 ? Limits.DefaultPageSize
        : Math.Min(size.Value, Limits.PageSize);

    private static long IdIn(Sent<string> token) =>
        token.Value.Length == 0 ? long.MaxValue
        : token.Value.StartsWith('r')
        && long.TryParse(token.Value[1..], NumberStyles.AllowHexSpecifier, null, out var id)
            ? id
        : throw ApiException.Of(token.At, "is damaged, or is not from a list of revisions. Start again without it.");

    private async Task<IMessage> ReadAsync(Session session, RowId id, bool showDeleted, long before, int size)
    {
        var row = await session.Queries.GetAsync(resource, id, showDeleted, selection: new(resource, _ => false, []));
        var fields = new RevisedFields(await session.Access.FieldsOfAsync(resource), row, session.Queries.Model);
        var (table, hierarchy) = (
            RevisionTable.Of(session.Context),
            Hierarchy.Of(session.Context.Model.FindEntityType(resource.Entity.Name)!).Name
        );
        var (answer, count, bytes) = (shape.Root.CreateMessage(), 0, 0);
        for (var last = before; ; )
        {
            var stored = await table.PageAsync(session.Unit, hierarchy, resource.IdOf(row).ToString(), before, Chunk);
            foreach (var (own, revision) in stored)
            {
                before = own;
                if (MessageOf(revision, fields.ChangesIn(revision)) is not { } message)
                {
                    continue;
                }

                if (count == size || bytes > PageBytes)
                {
                    shape.Set(answer, StandardField.NextPageToken.Name, $"r{last:x}");
                    return answer;
                }

                _list.SetValue(answer, message);
                (last, count, bytes) = (own, count + 1, bytes + message.CalculateSize());
            }

            if (stored.Count < Chunk)
            {
                return answer;
            }
        }
    }

    /// <summary>Null for an update of nothing that the caller sees.</summary>
    private IMessage? MessageOf(Revision revision, List<FieldChange> changes)
    {
        if (revision.Action == RevisionAction.Update && changes.Count == 0)
        {
            return null;
        }

        var (type, part) = (_list.Nested, _list.Nested.FieldsNamed("changes")[0].Nested);
        var message = type.Root.CreateMessage();
        type.Set(
            message,
            "time",
            Timestamp.FromDateTime(DateTime.UnixEpoch.AddTicks(revision.Time * TimeSpan.TicksPerMicrosecond))
        );
        type.Set(message, "caller", revision.Caller);
        type.Set(message, "action", type.FieldsNamed("action")[0].Scalar!.Parse($"{revision.Action}").Value);
        foreach (var change in changes)
        {
            var shown = part.Root.CreateMessage();
            part.Set(shown, "field", change.Field);
            part.Set(shown, "before", change.Before);
            part.Set(shown, "after", change.After);
            part.Set(shown, "values_omitted", change.OmitsValues ? true : null);
            type.Set(message, "changes", shown);
        }

        return message;
    }
}

file static class Fields
{
    /// <summary>Null leaves it unset.</summary>
    public static void Set(this FlatMessage shape, IMessage message, string name, object? value)
    {
        if (value is not null)
        {
            shape.FieldsNamed(name)[0].SetValue(message, value);
        }
    }
}
