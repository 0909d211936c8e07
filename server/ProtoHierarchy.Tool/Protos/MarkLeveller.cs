using Google.Protobuf.Reflection;
using ProtoHierarchy.Model.Exposure;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Gives the fields of one message the options that say who reads and writes them, and notes those that open too much.</summary>
internal sealed class MarkLeveller(Run run, ObjectShape owner, Block block)
{
    private const string Behaviour = "(google.api.field_behavior)";
    private const string Visibility = "(google.api.field_visibility)";

    public bool IsReadOnly { get; } = run.ReadOnly.Exists(resource => resource.Root.Has(owner));

    /// <summary>What follows the number of a new field.</summary>
    public string OfNew(FieldShape shape)
    {
        var (privacy, name) = (shape.Privacy, NameOf(shape));
        var isOutputOnly =
            shape.IsOutputOnly
            || IsReadOnly
            || (shape.Role == Role.Nested && run.ReadOnly.Exists(other => other.Name == shape.Needs));
        var usual = new FieldMarks
        {
            IsOutputOnly = isOutputOnly || privacy is { WhyGuarded: not null, IsGivenOnce: false },
            IsImmutable = !isOutputOnly && privacy.IsGivenOnce,
        };
        var marks = AsAsked(usual, shape);
        if (!isOutputOnly && privacy.WhyGuarded is { } why && !marks.IsWritable)
        {
            var mark = marks.IsImmutable ? "immutable" : "output only";
            run.Changes.Add($"  {name} is {mark}, since {why}. To let callers change it: --writable {name}");
        }

        Note(shape, marks);
        var options = OptionsFor(marks, had: new(), otherLabels: []);
        options.AddRange(JsonStrings.IsOne(run, shape) ? [JsonStrings.Option] : []);
        return options.Count > 0 ? $" [{string.Join(", ", options)}]" : "";
    }

    /// <summary>A written field gets only what the library needs, or what the command line asks for.</summary>
    /// <param name="index">Its place in the message.</param>
    /// <param name="shape">What it holds.</param>
    /// <param name="others">The other options that it is to get.</param>
    public void Mend(int index, FieldShape shape, List<string> others)
    {
        var field = block.Message.Field[index];
        var had = FieldMarks.Of(field.Options);
        var marks = AsAsked(shape.MustBeOutputOnly || IsReadOnly ? had with { IsOutputOnly = true } : had, shape);
        var labels = FieldMarks.LabelsOf(field.Options).Except([FieldMarks.Public, FieldMarks.Writable]);
        block.SetOptions(index, [.. others, .. OptionsFor(marks, had, labels)], drops: option =>
            option.StartsWith(Behaviour, StringComparison.Ordinal)
                ? (!marks.IsOutputOnly && option.EndsWith("OUTPUT_ONLY", StringComparison.Ordinal))
                    || (!marks.IsImmutable && option.EndsWith("IMMUTABLE", StringComparison.Ordinal))
                : option.StartsWith(Visibility, StringComparison.Ordinal) && !HaveSameLabels(marks, had)
        );
        Report(field, marks, had);
        Note(shape, marks);
    }

    private static bool HaveSameLabels(FieldMarks left, FieldMarks right) =>
        (left.IsPublic, left.IsWritable) == (right.IsPublic, right.IsWritable);

    private string NameOf(FieldShape shape) => $"{owner.Name}.{(shape.Privacy.IsId ? shape.Name : shape.Property)}";

    private FieldMarks AsAsked(FieldMarks marks, FieldShape shape)
    {
        var privacy = shape.Privacy;
        if (run.Asks(run.Options.ReadOnly, owner, shape) && !marks.IsOutputOnly)
        {
            marks = marks with
            {
                IsOutputOnly = !privacy.IsGivenOnce,
                IsImmutable = marks.IsImmutable || privacy.IsGivenOnce,
                IsWritable = false,
            };
        }
        else if (
            shape is { MustBeOutputOnly: false, Role: not Role.Token }
            && run.Asks(run.Options.Writable, owner, shape)
        )
        {
            marks = marks with
            {
                IsOutputOnly = false,
                IsImmutable = false,
                IsWritable = privacy.WhyGuarded is not null,
            };
        }

        return run.Asks(run.Options.Included, owner, shape)
            ? marks with
            {
                IsPublic = marks.IsPublic || privacy.IsShownUnasked(marks),
                IsWritable = marks.IsWritable || privacy.IsWrittenUnasked(marks),
            }
            : marks;
    }

    /// <summary>Those to add. The file imports what they need.</summary>
    private List<string> OptionsFor(FieldMarks marks, FieldMarks had, IEnumerable<string> otherLabels)
    {
        var options = new List<string>();
        void Add(string option, string file)
        {
            options.Add(option);
            block.File.Import($"google/api/{file}.proto");
        }

        if (marks.IsOutputOnly && !had.IsOutputOnly)
        {
            Add($"{Behaviour} = OUTPUT_ONLY", "field_behavior");
        }

        if (marks.IsImmutable && !had.IsImmutable)
        {
            Add($"{Behaviour} = IMMUTABLE", "field_behavior");
        }

        string?[] labels =
        [
            .. otherLabels,
            marks.IsPublic ? FieldMarks.Public : null,
            marks.IsWritable ? FieldMarks.Writable : null,
        ];
        if (!HaveSameLabels(marks, had) && string.Join(", ", labels.OfType<string>()) is [_, ..] text)
        {
            Add($"{Visibility}.restriction = \"{text}\"", "visibility");
        }

        return options;
    }

    private void Report(FieldDescriptorProto field, FieldMarks marks, FieldMarks had)
    {
        if (
            (marks.IsOutputOnly, marks.IsImmutable, marks.IsWritable)
            != (had.IsOutputOnly, had.IsImmutable, had.IsWritable)
        )
        {
            var state = marks switch
            {
                { IsOutputOnly: true } => "output only",
                { IsImmutable: true } => "immutable",
                _ => "marked as writable",
            };
            run.Changes.Add($"~ {block.Name}.{field.Name} is now {state}");
        }

        if (marks.IsPublic != had.IsPublic)
        {
            run.Changes.Add($"~ {block.Name}.{field.Name} is now marked as public");
        }
    }

    private void Note(FieldShape shape, FieldMarks marks)
    {
        if (!marks.IsOutputOnly)
        {
            run.Writable.Add(shape);
        }

        if (shape.Privacy.Doubt(NameOf(shape), marks) is { } doubt)
        {
            run.Doubts[doubt] = shape.Privacy.Remedy(NameOf(shape), marks);
        }
    }
}
