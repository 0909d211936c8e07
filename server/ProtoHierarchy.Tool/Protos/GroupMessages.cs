using ProtoHierarchy.FlatJson;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>The two messages that all totals of a package answer with. The library knows them by their structure.</summary>
internal static class GroupMessages
{
    /// <summary>The message of a group, which is written if the file can use none that is there.</summary>
    public static Block For(Run run, ProtoFile file)
    {
        var known = run
            .Protos.Served.Where(block => IsGroup(run.Protos, block))
            .Concat(run.Outcome.Groups)
            .Where(group => group.File.Descriptor.Package == file.Descriptor.Package);
        var chosen = known.FirstOrDefault(group => !run.Protos.Imports(group.File, file)) ?? Write(run.Protos, file);
        run.Outcome.Groups.Add(chosen);
        return chosen;
    }

    private static bool IsGroup(ProtoSet protos, Block block) =>
        block.Message.Field is [var only]
        && protos.Find(only.TypeName)?.Message is { Options.MapEntry: true } entry
        && protos.Find(entry.Field[1].TypeName)?.Message is { OneofDecl.Count: 1 } cell
        && cell.Field.Select(field => (ProtoSet.TypeOf(field), field.Name))
            .Order()
            .SequenceEqual(FlatCells.Kinds.Order());

    private static Block Write(ProtoSet protos, ProtoFile file)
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
