using Google.Protobuf.Reflection;
using ProtoHierarchy.Model;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Brings one message level with a class, and goes on into the messages and enums in it.</summary>
internal sealed class MessageLeveller
{
    private readonly Run _run;
    private readonly ObjectShape _shape;
    private readonly Block _block;
    private readonly FieldTypes _types;
    private readonly MarkLeveller _marks;
    private readonly SubclassLeveller _subclasses;
    private readonly LockLeveller _lock;
    private readonly List<FieldShape> _present = [];
    private readonly List<int> _gone = [];

    private MessageLeveller(Run run, ObjectShape shape, Block block)
    {
        (_run, _shape, _block) = (run, shape, block);
        (_types, _marks) = (new(run, shape, block), new(run, shape, block));
        (_subclasses, _lock) = (new(run, shape, block), new(run, block));
    }

    public static void Level(Run run, ObjectShape shape, Block block)
    {
        if (run.Begin(shape, block))
        {
            new MessageLeveller(run, shape, block).Level();
        }
    }

    private void Level()
    {
        _lock.Level(_shape, isWritten: !_marks.IsReadOnly);
        foreach (var (index, field) in _block.Message.Field.Index())
        {
            if (_block.IsSubclass(field))
            {
                _subclasses.Keep(index, field);
            }
            else
            {
                Keep(index, field);
            }
        }

        foreach (
            var name in _block.LeftOut.Where(name =>
                !_shape.Fields.Exists(shape => shape.Aliases.Prepend(shape.Name).Any(own => Names.AreSame(own, name)))
            )
        )
        {
            // It loses its comment, so that the question is asked once.
            _run.Lost.Add((_shape, name, WasLeftOut: true));
            _block.Free(name);
            _block.Reserve(name);
            _run.Changes.Add($"~ {_block.Name}.{name}, which was left out, has gone");
        }

        if (_block.IsNew)
        {
            AddMissing();
        }
        else
        {
            _run.Later.Enqueue(AddMissing);
        }
    }

    private void Keep(int index, FieldDescriptorProto field)
    {
        var renamed = _run.NewNameOf(_shape, field.Name);
        var name = renamed ?? field.Name;
        var wanted = _shape.Fields.Where(shape => shape.Role == Role.Value || _run.Serving(shape.Needs).Any()).ToList();
        var shape = wanted.Find(shape => Names.AreSame(shape.Name, name))
            ?? wanted.Find(shape => shape.Aliases.Exists(alias => Names.AreSame(alias, name)));
        if (shape is null && renamed is not null)
        {
            _run.Problems.Add(
                $"{field.Name} cannot be renamed to {renamed}, since {_shape.Name} has no such property."
            );
            return;
        }

        if (shape is null || _run.Asks(_run.Options.Excluded, _shape, shape))
        {
            _gone.AddRange(shape is null ? [index] : []);
            _run.Lost.AddRange(shape is null ? [(_shape, field.Name, false)] : []);
            Remove(index, shape is null ? null : LeftOut(shape, "it was excluded"));
            return;
        }

        _present.Add(shape);
        _run.Fields.Add((_shape, shape, renamed is null ? field.Name : shape.Name));
        _run.JsonNames[shape] = field.JsonName;
        if (!_types.Holds(field, shape))
        {
            _run.Problems.Add(
                shape.Name == "id"
                    ? $"{_block.Name}.id is {ProtoSet.TypeOf(field)}, which can no longer hold the key. Change the key back, or change each such id in the proto by hand, which may break its clients."
                    : $"{_block.Name}.{field.Name} can no longer hold {_shape.Name}.{shape.Property}, since it is {ProtoSet.TypeOf(_types.ValuesOf(field))}, and a change of type would break its clients. Change the property back, or give it a new name and add --no-renames."
            );
            return;
        }

        LevelInside(field, shape);
        Mend(index, field, shape, isRenamed: renamed is not null);
        _lock.Keep(index, shape, CommentOf(shape));
        JsonStrings.WarnIfUnlikeId(_run, _block, field, shape);
    }

    private void Mend(int index, FieldDescriptorProto field, FieldShape shape, bool isRenamed)
    {
        var options = new List<string>();
        if (isRenamed)
        {
            _run.Renames.Add((_shape, field.Name, shape.Name));
            _block.Rename(index, shape.Name);
            _block.Reserve(field.Name);
            options.AddRange(_block.KeepJsonName(index));
            _run.Changes.Add(
                $"~ {_block.Name}.{field.Name} is now {shape.Name}. It is still {field.JsonName} in JSON, until you remove its json_name."
            );
        }

        if (
            shape is { IsNullable: true, Label: Label.Single }
            && !field.Proto3Optional
            && ProtoSet.TypeOf(field) is not ("string" or "bytes")
            && !field.HasTypeName
        )
        {
            _block.MakeOptional(index);
            _run.Changes.Add($"~ {_block.Name}.{field.Name} is now optional");
        }

        _marks.Mend(index, shape, options);
    }

    private static string LeftOut(FieldShape shape, string why) =>
        $"{shape.Property}{Block.LeftOutWords}, since {why}.";

    private void Remove(int index, string? why = null)
    {
        _block.Remove(index, why);
        _run.Removed.Add((_shape, _block.Entries[index].Name));
        _run.Changes.Add($"- {_block.Name}.{_block.Entries[index].Name}, whose number and name are reserved");
    }

    private void LevelInside(FieldDescriptorProto field, FieldShape shape)
    {
        if (_run.Protos.Find(_types.ValuesOf(field).TypeName) is not { } inner)
        {
            return;
        }

        if (shape.Enum is not null && inner.IsEnum)
        {
            EnumLeveller.Level(_run, shape.Enum, inner);
        }
        else if (shape.Value is not null && !inner.IsEnum)
        {
            Level(_run, shape.Value, inner);
        }
    }

    private void AddMissing()
    {
        var held = _present.SelectMany(shape => shape.Columns).ToList();
        foreach (var shape in _shape.Fields.Except(_present))
        {
            var (isIncluded, isExcluded) = (
                _run.Asks(_run.Options.Included, _shape, shape),
                _run.Asks(_run.Options.Excluded, _shape, shape)
            );
            var isWanted =
                (shape.IsOffered || (isIncluded && shape.Columns.Count == 0))
                && (shape.Needs is null || _run.Resources.ContainsKey(shape.Needs))
                && (shape.Columns.Count == 0 || !shape.Columns.TrueForAll(held.Contains))
                && (shape.Role != Role.Token || _present.Exists(other => other.Property == shape.Property));
            if (isWanted && (isIncluded || shape.Role == Role.Token))
            {
                _block.Free(shape.Name);
            }

            if (isWanted && !shape.Aliases.Prepend(shape.Name).Any(_block.IsReserved))
            {
                AddOrLeaveOut(shape, isIncluded, isExcluded);
            }
            else if (
                isWanted
                && shape.Role == Role.Value
                && !isExcluded
                && !_block.LeftOut.Exists(name => Names.AreSame(name, shape.Name))
            )
            {
                AskIfRenamed(shape);
                _run.Outcome.Notes.Add($"{_shape.Name}.{shape.Property}");
            }
        }

        _subclasses.AddMissing();
    }

    private string? CommentOf(FieldShape shape) =>
        _marks.IsReadOnly && shape.Comment == FieldShape.GivenId ? null : shape.Comment;

    private void AddOrLeaveOut(FieldShape shape, bool isIncluded, bool isExcluded)
    {
        if (!shape.Name.All(unit => char.IsAsciiLetterOrDigit(unit) || unit == '_'))
        {
            _run.Problems.Add(
                $"{_shape.Name}.{shape.Property} has letters that a proto cannot. Pair it with another name, or exclude it, in AddResource."
            );
            return;
        }

        if ((isExcluded ? "it was excluded" : shape.WhyUnsupported) is { } whyNot)
        {
            LeaveOut(shape, whyNot, advice: "");
            return;
        }

        var whyHidden = shape.Privacy.WhyHidden ?? Versions.WhyWithheld(_run.Survey, _shape, shape);
        if (!isIncluded && !shape.Privacy.IsId && whyHidden is not null)
        {
            LeaveOut(shape, whyHidden, $". To serve it: --include {_shape.Name}.{shape.Property}");
            return;
        }

        AskIfRenamed(shape);
        if (shape.Role == Role.Value)
        {
            _run.AskIfMoved(_shape, shape);
        }

        var number = _block.Add(CommentOf(shape), $"{_types.TypeOf(shape)} {shape.Name}", _marks.OfNew(shape));
        _lock.Add(number, shape, CommentOf(shape));
        _present.Add(shape);
        _run.Added.Add(shape);
        _run.Fields.Add((_shape, shape, shape.Name));
        _run.NewCollections.AddRange(shape.Parent is null ? [] : [(_shape, shape)]);
        _run.Changes.AddRange(_block.IsNew ? [] : [$"+ {_block.Name}.{shape.Name} = {number}"]);
    }

    private void LeaveOut(FieldShape shape, string why, string advice)
    {
        _block.Reserve(shape.Name, LeftOut(shape, why));

        // A navigation may have several fields.
        var line = $"  {_shape.Name}.{shape.Property} is left out, since {why}{advice}";
        _run.Changes.AddRange(_run.Changes.Contains(line) ? [] : [line]);
        if (!_marks.IsReadOnly && shape.IsNeeded)
        {
            _run.Warnings.Add(
                $"{_shape.Name}.{shape.Property} cannot be null and has no initial value. Your own code must set it in a create."
            );
        }
    }

    private void AskIfRenamed(FieldShape shape)
    {
        foreach (
            var index in _gone
                .Where(index => shape.Role != Role.Token && _types.Holds(_block.Message.Field[index], shape))
                .Take(1)
        )
        {
            var gone = _block.Entries[index].Name;
            _run.AskIfRenamed(
                _shape,
                shape.Role == Role.Value
                && shape.Name.EndsWith("_id", StringComparison.Ordinal)
                && !Names.AreSame(shape.Name, shape.Property)
                && gone.EndsWith("_id", StringComparison.Ordinal)
                    ? gone[..^3]
                    : gone,
                shape
            );
        }
    }
}
