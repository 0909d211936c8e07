using System.Text.Json;
using ProtoHierarchy.FlatJson;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>The types that the methods of all resources in a package share. The library knows them by their structure.</summary>
internal static class SharedMessages
{
    public static Block Group(Run run, ProtoFile file) =>
        For(run, file, "group", block => IsGroup(run.Protos, block), WriteGroup);

    public static Block EventType(Run run, ProtoFile file) =>
        For(
            run,
            file,
            "event",
            block =>
                block is { IsEnum: true, IsOutermost: true }
                && block
                    .Entries.Select(value => value.Name.Split('_')[^1])
                    .SequenceEqual(["UNSPECIFIED", "CHANGED", "REMOVED", "CURRENT", "RESET"]),
            WriteEventType
        );

    public static Block Revision(Run run, ProtoFile file) =>
        For(
            run,
            file,
            "revision",
            block =>
                block.Message.Field.Select(field => field.Name).SequenceEqual(["time", "caller", "action", "changes"]),
            WriteRevision
        );

    /// <summary>It is written if the file can use none that is there.</summary>
    private static Block For(
        Run run,
        ProtoFile file,
        string kind,
        Func<Block, bool> isOne,
        Func<ProtoSet, ProtoFile, Block> write
    )
    {
        var known = run
            .Protos.Served.Where(isOne)
            .Concat(run.Outcome.Shared.Where(used => used.Value == kind).Select(used => used.Key))
            .Where(block => block.File.Descriptor.Package == file.Descriptor.Package);
        var chosen = known.FirstOrDefault(block => !run.Protos.Imports(block.File, file)) ?? write(run.Protos, file);
        run.Outcome.Shared[chosen] = kind;
        return chosen;
    }

    private static Block WriteEventType(ProtoSet protos, ProtoFile file) =>
        WriteEnum(
            protos,
            file,
            "WatchEventType",
            "What a watcher does to its copy.",
            ("CHANGED", "Add the row, or replace the one with its id."),
            ("REMOVED", "Remove the row with this id, if the copy has it. It is deleted, or no longer matches."),
            ("CURRENT", "The copy is level with the server. It comes again every 15 seconds."),
            ("RESET", "Empty the copy. The matches follow.")
        );

    private static Block WriteRevision(ProtoSet protos, ProtoFile file)
    {
        const string OutputOnly = " [(google.api.field_behavior) = OUTPUT_ONLY]";
        var revision = protos.Define(file, "One change of one row.", isEnum: false, "RowRevision");
        var change = protos.Define(
            file,
            "How one field changed. Its name and its values are as JSON has them.",
            isEnum: false,
            "FieldChange"
        );
        file.Append(revision.Render);
        file.Append(change.Render);
        file.Import("google/api/field_behavior.proto");
        var action = WriteEnum(
            protos,
            file,
            "RevisionAction",
            "What a revision did.",
            ("CREATE", "It made the row."),
            ("UPDATE", "It changed fields, or the class."),
            ("DELETE", "It soft-deleted the row."),
            ("UNDELETE", "It restored the row.")
        );
        revision.Add("When it was saved.", $"{ProtoSet.Use(file, "google.protobuf.Timestamp")} time");
        revision.Add("Who made it. Unset if the caller had no name.", "string caller");
        revision.Add("What it did.", $"{action.Name} action");
        revision.Add("The fields that changed, of those that the reader sees.", $"repeated {change.Name} changes");
        var value = ProtoSet.Use(file, "google.protobuf.Value");
        change.Add("Its name. A part of a value follows a dot.", "string field");
        change.Add("Unset if the field was.", $"{value} before", OutputOnly);
        change.Add("Unset if the field became so.", $"{value} after", OutputOnly);
        change.Add("Whether it is only known that the field changed.", "bool values_omitted");
        return revision;
    }

    private static Block WriteEnum(
        ProtoSet protos,
        ProtoFile file,
        string name,
        string comment,
        params (string Name, string Comment)[] values
    )
    {
        var block = protos.Define(file, comment, isEnum: true, name);
        var prefix = JsonNamingPolicy.SnakeCaseUpper.ConvertName(block.Name);
        foreach (var (number, value) in values.Prepend((Name: "UNSPECIFIED", Comment: "It is never sent.")).Index())
        {
            block.Add(value.Comment, $"{prefix}_{value.Name}", number: number);
        }

        file.Append(block.Render);
        return block;
    }

    private static bool IsGroup(ProtoSet protos, Block block) =>
        block.Message.Field is [var only]
        && protos.Find(only.TypeName)?.Message is { Options.MapEntry: true } entry
        && protos.Find(entry.Field[1].TypeName)?.Message is { OneofDecl.Count: 1 } cell
        && cell.Field.Select(field => (ProtoSet.TypeOf(field), field.Name))
            .Order()
            .SequenceEqual(FlatCells.Kinds.Order());

    private static Block WriteGroup(ProtoSet protos, ProtoFile file)
    {
        var group = protos.Define(
            file,
            "The rows that share the values of some keys. In JSON it is one object, such as {\"count\": 12}.",
            isEnum: false,
            "TotalsGroup"
        );
        var cell = protos.Define(file, comment: null, isEnum: false, "TotalsValue");
        group.Add(
            "Each key and measure, under the name that the request gave it. One that is unset is left out.",
            $"map<string, {cell.Name}> values"
        );
        var kinds = string.Concat(
            FlatCells.Kinds.Select((kind, index) => $"    {ProtoSet.Use(file, kind.Type)} {kind.Name} = {index + 1};\n")
        );
        file.Append(group.Render);
        file.Append(() =>
            $"// One key or measure of a group.\nmessage {cell.Name} {{\n  // The type follows from what was asked for. A decimal is an exact number, as is a sum of 64-bit numbers.\n  oneof value {{\n{kinds}  }}\n}}\n"
        );
        return group;
    }
}
