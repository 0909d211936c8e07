using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods;

/// <summary>BatchUpsert.</summary>
internal sealed class Upserter(ResourceModel resource, WorkStarter starter)
{
    private UniqueField Match =>
        field ??= UniqueField.Of(resource, out var problem)
            ?? throw new InvalidOperationException($"To upsert, {problem}");

    public Task<IMessage> UpsertAsync(Caller caller, UpsertRequest upsert)
    {
        var keys = KeysOf(upsert);
        return starter.WriteAsync(caller, async work =>
        {
            var found = await FindAsync(work, keys);
            var (filler, rows, matches) = (new EntityFiller([]), new List<Row>(), new List<RowWrite>());
            CheckClasses(upsert, keys, found);
            foreach (var ((changes, preconditions), key) in upsert.Rows.Zip(keys))
            {
                if (!found.TryGetValue(key, out var row))
                {
                    var made = filler.Outermost.Count;
                    rows.AddRange(
                        filler.Create(resource, new(changes.Message, List: null, changes.Path)).Outermost.Skip(made)
                    );
                    continue;
                }

                rows.Add(row);
                if (!resource.IsDeleted(row))
                {
                    var write = await work.BeginOnAsync(resource, row, WriteKind.Update);
                    preconditions.ForEach(precondition => precondition.Check(resource, row));
                    matches.Add(
                        write with
                        {
                            Path = changes.Path,
                            HasOtherValues = Fill(changes, row, filler.Findings),
                        }
                    );
                }
            }

            await work.CheckAsync(filler.Findings);
            await work.CheckIdsAsync(filler.Created);
            var changed = await ChangedAsync(work, matches, filler.Findings);
            filler.Created.ForEach(write => write.Row.MoveTo(work.Unit.Context));
            work.Unit.Context.AddRange(filler.Outermost.Select(row => row.Entity));
            if (changed.Count + filler.Created.Count > 0)
            {
                await work.SaveAsync([.. changed, .. filler.Created], filler.Findings);
            }

            var answer = resource.ListIn(upsert.Answer, await work.AnswerAllAsync(resource, rows));
            Count(upsert.Answer, answer, "created_count", filler.Outermost.Count);
            Count(upsert.Answer, answer, "updated_count", changed.Count);
            Count(upsert.Answer, answer, "unchanged_count", matches.Count - changed.Count);
            Count(upsert.Answer, answer, "deleted_count", found.Count - matches.Count);
            return answer;
        });
    }

    private static void Count(FlatMessage shape, IMessage answer, string name, int count) =>
        shape.FieldsNamed(name).FirstOrDefault()?.SetValue(answer, count);

    /// <summary>The others are not saved, so that no hook runs for them and their etags stay.</summary>
    private static async Task<List<RowWrite>> ChangedAsync(Work work, List<RowWrite> matches, Findings findings)
    {
        var links = await LinkChanges.PlanAsync(work, findings);
        work.Unit.Context.ChangeTracker.DetectChanges();
        return matches.FindAll(write =>
            write.HasOtherValues
            || links.Relinked.Contains(write.Entity)
            || work.Unit.Context.Entry(write.Entity).State != EntityState.Unchanged
        );
    }

    private List<RowId> KeysOf(UpsertRequest upsert)
    {
        var (keys, places, violations) = (
            new List<RowId>(),
            new Dictionary<RowId, string>(),
            new List<FieldViolation>()
        );
        foreach (var ((message, path), _) in upsert.Rows)
        {
            var at = path.Of(Match.Field.Flat);
            var parsed = Match.Field.Flat.GetText(message) is { Length: > 0 } text
                ? Match.Key.Text.Parse(text)
                : Parsed.Refused("is required, since rows are matched by it.");
            if (parsed.Value is not RowId key)
            {
                violations.Refuse(at, parsed.Problem!);
            }
            else if (places.TryAdd(key, at))
            {
                keys.Add(key);
            }
            else
            {
                violations.Refuse(at, $"is the same as {places[key]}. Send each row once.");
            }
        }

        violations.ThrowIfAny();
        return keys;
    }

    private async Task<Dictionary<RowId, Row>> FindAsync(Work work, List<RowId> keys)
    {
        await RowLocks.LockUniqueAsync(work.Unit, Match.Key.Columns, keys.ConvertAll(key => key.Parts));
        var found = await work.Queries.FindAllAsync(resource, keys, withDeleted: true, tracked: true, by: Match.Key);
        await work.LoadRelatedAsync(resource, found.Values);
        return found;
    }

    /// <summary>Another class would drop the fields of the stored one, which were not given.</summary>
    private void CheckClasses(UpsertRequest upsert, List<RowId> keys, Dictionary<RowId, Row> found)
    {
        var violations = new List<FieldViolation>();
        foreach (var ((changes, _), key) in upsert.Rows.Zip(keys))
        {
            if (
                found.TryGetValue(key, out var row)
                && !resource.IsDeleted(row)
                && resource.ClassOf(row) is var stored
                && !changes.Fits(stored.Flat)
            )
            {
                violations.Refuse(
                    changes.Path.OfClass(resource.Flat.Root),
                    $"cannot change in an upsert ({resource.Describe(resource.IdOf(row))} is {Wording.A(stored.Name)}). Reclassify it first."
                );
            }
        }

        if (violations.Count > 0)
        {
            throw ApiException.Of(violations, ErrorReason.ClassChanged);
        }
    }

    /// <summary>Gives whether a value object changed, which the row's own state does not show.</summary>
    private bool Fill(Changes changes, Row row, Findings findings)
    {
        var type = resource.ClassOf(row);
        if (
            resource.Id is { IsWritable: true, Flat: var id }
            && id.GetValue(changes.Message) is { } sent
            && !resource.IdOf(row).Equals(resource.ParseId(id, sent).Value)
        )
        {
            findings.Violations.Refuse(
                changes.Path.Of(id),
                $"is not that of its match, {resource.Describe(resource.IdOf(row))}."
            );
        }

        // One mask serves rows of every class, and one that is left empty would mean all that was sent.
        var mask = changes.Mask.Value.Where(path => !UpdateMask.IsOfOtherClass(type.Flat, path)).ToList();
        var own =
            changes.Mask.Value.Count == 0
                ? changes
                : changes with
                {
                    Mask = changes.Mask with { Value = [.. mask, Match.Field.Name] },
                };
        var input = UpdateScope.Of(own, type, findings.Violations);
        var before = type.Fields.Any(field => field is ObjectField)
            ? resource.ToMessage(row, resource.Full).ToByteString()
            : null;
        new ObjectFiller(findings).Fill(input, row, type);
        return before is not null
            && findings.Violations.Count == 0
            && before != resource.ToMessage(row, resource.Full).ToByteString();
    }
}
