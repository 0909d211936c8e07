using Google.Protobuf.Reflection;

namespace GrpcAnimals.Tests;

/// <summary>Whatever happens to the entities, the proto stays a sound record.</summary>
public class EvolutionTests
{
    private static readonly string[] s_handWritten =
    [
        "\t/* Écrit à la main: } */ rpc Refund(RefundRequest) returns (Payment) { option (google.api.http) = {post: \"/refunds\" body: \"*\"}; }",
        "// Ours, 完全に.\nmessage RefundRequest { int64 id = 7; Place place = 9; } message Place { bool ours = 1; }",
        "message Payment { // é\tmessage Payment {\n  // Never { reuse } this.",
    ];

    [Theory, InlineData(1, "\n"), InlineData(2, "\r\n"), InlineData(3, "\n"), InlineData(4, "\n")]
    public async Task No_number_moves_or_is_used_again_and_what_was_written_by_hand_stays(int seed, string lineEnd)
    {
        using var folder = new ProtoFolder();
        var model = new RandomModel(seed);
        await folder.UpdateAsync(model.Survey(), new() { Entities = ["Payment", "Customer"] });
        var text = folder
            .Text.Replace("service PaymentService {", $"service PaymentService {{\n{s_handWritten[0]}")
            .Replace("message Payment {", s_handWritten[2]);
        folder.Text = $"{text}{s_handWritten[1]}".ReplaceLineEndings(lineEnd);
        var (given, before) = (new Dictionary<(string, int), string>(), Entries(await folder.CompileAsync()));
        var changes = 0;

        for (var step = 0; step < 40; step++)
        {
            var renamed = model.Change();
            var survey = model.Survey();
            var isThere = renamed is [var asked] && HasField(await folder.CompileAsync(), asked);
            changes += await folder.UpdateAsync(survey, new() { Renamed = isThere ? renamed : [] }) ? 1 : 0;
            var now = Entries(await folder.CompileAsync());

            foreach (var ((holder, name), (number, type)) in now)
            {
                // A JSON name stays through a rename, so it stands for the field.
                Assert.Equal(before.GetValueOrDefault((holder, name), (number, type)), (number, type));
                Assert.True(
                    before.ContainsKey((holder, name)) || !given.ContainsKey((holder, number)),
                    $"{holder}.{name} has a number that was used."
                );
            }

            foreach (var ((holder, name), (number, _)) in before.Concat(now))
            {
                given[(holder, number)] = name;
            }

            Assert.All(s_handWritten, part => Assert.Contains(part.ReplaceLineEndings(lineEnd), folder.Text));
            Assert.Equal(folder.Text.ReplaceLineEndings(lineEnd), folder.Text);
            Assert.False(await folder.UpdateAsync(survey), "A second run changed the proto.");
            before = now;
        }

        Assert.InRange(changes, 20, 40);
    }

    /// <summary>A property that came back under a reserved name has no field to rename.</summary>
    private static bool HasField(FileDescriptorProto file, string rename) =>
        rename.Split('.', '=') is [var type, var old, _]
        && file.MessageType.Where(message => message.Name.StartsWith(type, StringComparison.Ordinal))
            .SelectMany(message => message.Field)
            .Any(field => field.Name.Replace("_", "").Equals(old, StringComparison.OrdinalIgnoreCase));

    private static Dictionary<(string Holder, string Name), (int Number, string Type)> Entries(
        FileDescriptorProto file
    ) =>
        file
            .MessageType.SelectMany(
                message => message.Field,
                (message, field) =>
                    ((message.Name, field.JsonName), (field.Number, $"{field.Label} {field.Type} {field.TypeName}"))
            )
            .Concat(
                file.EnumType.SelectMany(
                    values => values.Value.Skip(1),
                    (values, value) => ((values.Name, value.Name), (value.Number, ""))
                )
            )
            .ToDictionary();
}
