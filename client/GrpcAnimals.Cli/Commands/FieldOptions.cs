using System.CommandLine;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using ProtoHierarchy.Api.OpenApi;

namespace GrpcAnimals.Cli;

/// <summary>An option for each writable field of a message, subclasses' included.</summary>
internal sealed class FieldOptions
{
    private static readonly ProtoComments s_comments = new();

    private readonly Dictionary<Option<string>, FlatField[]> _fields = [];

    public FieldOptions(FlatMessage shape, Command command)
    {
        foreach (var named in shape.Writable().GroupBy(NameOf))
        {
            var owners =
                named.First().Owner == shape.Root
                    ? ""
                    : $" For a {string.Join(" or ", named.Select(field => field.Owner.Name))}.";
            var option = new Option<string>(named.Key)
            {
                HelpName = ValueNameOf(named.First().Descriptor),
                Description = $"{s_comments.Of(named.First().Descriptor)}{owners}".Trim(),
            };
            if (named.First().Descriptor.FieldType is FieldType.Enum or FieldType.Bool)
            {
                option.CompletionSources.Add(option.HelpName.Split('|'));
            }
            _fields[option] = [.. named];
            command.Options.Add(option);
        }
    }

    public static string[] ClassWords => [.. Shapes.ClassNames.Select(name => name.ToLowerInvariant())];

    public static Argument<long> Id() => new("ID") { Description = "Its id." };

    public static Argument<long[]> Ids() =>
        new("ID") { Description = "One id or several.", Arity = ArgumentArity.OneOrMore };

    public static Argument<string> Class()
    {
        var argument = new Argument<string>("CLASS")
        {
            HelpName = "CLASS",
            Description = $"{string.Join(" or ", Shapes.ClassNames)}, in any letter case.",
        };
        argument.CompletionSources.Add(ClassWords);
        return argument;
    }

    public static Option<string> Etag() =>
        new("--etag")
        {
            Description = "Goes ahead only if this is still its etag.",
            HelpName = "ETAG",
            DefaultValueFactory = _ => "",
        };

    public static FlatClass ReadClass(string name) =>
        Shapes.FindClass(name)
        ?? throw new UserException($"The class must be one of {string.Join(", ", Shapes.ClassNames)}, not \"{name}\".");

    /// <summary>Puts options in place of the proto's paths in a message of the server's.</summary>
    public static string Respell(string description) =>
        new[] { Shapes.Animals, Shapes.Shelters }
            .SelectMany(
                shape => shape.Writable(),
                (shape, field) =>
                    (Path: $"{shape.Root.Name.ToLowerInvariant()}.{field.ProtoPath} ", Option: $"{NameOf(field)} ")
            )
            .Append((Path: "order_by ", Option: "--order-by "))
            .Aggregate(WithOption(description.Replace("update_mask: ", "")), (text, name) =>
                text.Replace(name.Path, name.Option)
            );

    /// <summary>These are also plain words, so only the one that a sentence starts with is taken for a field.</summary>
    private static string WithOption(string description) =>
        description.Split(' ', 2) switch
        {
            ["group_by", var rest] => $"--by {rest}",
            ["read_mask", var rest] => $"--fields {rest}",
            [("measures" or "skip" or "time_zone") and var name, var rest] => $"--{name.Replace('_', '-')} {rest}",
            _ => description,
        };

    /// <summary>A message of the class with the options that were given, and the names of their fields.</summary>
    public (IMessage Message, List<string> Given) Read(ParseResult command, FlatClass type)
    {
        var (message, given, problems) = (type.CreateMessage(), new List<string>(), new List<string>());
        foreach (var (option, fields) in _fields)
        {
            if (command.GetValue(option) is not { } text)
            {
                continue;
            }

            if (fields.FirstOrDefault(type.Fields.Contains) is not { } field)
            {
                problems.Add($"{option.Name} is for a {fields[0].Owner.Name}, and this is a {type.Name}.");
            }
            else if (field.TrySetText(message, text, out var problem))
            {
                given.Add(field.Name);
            }
            else
            {
                problems.Add($"{option.Name} {problem}");
            }
        }

        return problems.Count == 0 ? (message, given) : throw new UserException(problems);
    }

    private static string NameOf(FlatField field) => $"--{field.Descriptor.Name.Replace('_', '-')}";

    private static string ValueNameOf(FieldDescriptor field) =>
        field.FieldType switch
        {
            FieldType.String => "TEXT",
            FieldType.Bool => "true|false",
            FieldType.Enum => string.Join(
                '|',
                field.EnumType.Values.Skip(1).Select(value => value.Name.ToLowerInvariant())
            ),
            FieldType.Message => field.MessageType.Name.ToUpperInvariant(),
            _ => "NUMBER",
        };
}
