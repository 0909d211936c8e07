using System.Globalization;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying.Paths;

namespace ProtoHierarchy.Querying.Paging;

/// <summary>One key of an ordering: what SQL sorts by, and how a page token keeps a row's value of it.</summary>
internal sealed record SortKey
{
    public required string Name { get; init; }

    public bool Descending { get; init; }

    /// <summary>The fields that it names. The id and the row's own class have none, since no caller lacks those.</summary>
    public List<NamedPath> Paths { get; private init; } = [];

    /// <summary>The columns that it reads. There are several when sibling classes have a field of one name.</summary>
    public IReadOnlyList<IProperty> Columns { get; private init; } = [];

    public bool CanBeUnset { get; init; }

    /// <summary>Whether it is the id, or a part of that.</summary>
    public bool IsOfId { get; private init; }

    /// <summary>Whether an index starts with it, so that a page can be sought rather than sorted.</summary>
    public bool IsIndexed { get; private init; }

    /// <summary>Whether its value cannot be told from the row, so that a query must select it beside each.</summary>
    public bool IsSelected { get; private init; }

    /// <summary>Whether a row may be read with another value than the one that SQL sorts it by.</summary>
    public bool MayBeInexact { get; private init; }

    /// <summary>Whether its value goes through a converter of the application's.</summary>
    public bool IsConverted { get; private init; }

    /// <summary>Whether the cursor has an <see cref="InexactValue"/> for it, so that the value to follow is in the cursor's row.</summary>
    public bool IsInCursorsRow { get; init; }

    /// <summary>Makes what SQL sorts by, from a row.</summary>
    public required Func<Expression, Expression> Value { get; init; }

    /// <summary>The value of a <see cref="Row"/>, or what was selected for it, as text. Null if it is unset.</summary>
    public required Func<object?, string?> Format { get; init; }

    /// <summary>The argument that such a text stands for, or null if it is no such text.</summary>
    public required Func<string, object?> Parse { get; init; }

    /// <summary>One for each part of the id, each in the order that the database keeps it in.</summary>
    public static IEnumerable<SortKey> OfId(Key key) =>
        key.Parts.Select(
            (part, index) =>
                new SortKey
                {
                    Name = index == 0 ? "id" : $"id {index}",
                    Columns = part.Columns,
                    IsOfId = true,
                    MayBeInexact = part.Columns.Any(column => column.MayBeReadInexactly()),
                    Value = part.Access,
                    Format = row => key.Text.FormatPart(index, part.Get((Row)row!)!),
                    Parse = text => key.Text.ParsePart(index, text).Value,
                }
        );

    /// <param name="resource">What is listed.</param>
    /// <param name="paths">They end with fields of one type, or with classes.</param>
    public static SortKey Of(ResourceModel resource, List<NamedPath> paths)
    {
        if (paths is [{ Steps.IsEmpty: true, ClassOf: not null }])
        {
            return OfClass(resource);
        }

        var first = paths[0].Field;
        var choices = first?.Codec!.Choices?.ToList();
        var isShared = paths is [{ Steps.IsEmpty: true }] && first!.Flat.Owner == resource.Flat.Root;
        var key = new SortKey
        {
            Name = string.Join('+', paths.Select(path => path.Name)),
            Paths = paths,
            Columns = [.. paths.Select(path => path.Field?.Member.Column).OfType<IProperty>()],
            CanBeUnset = !isShared || first!.Member.IsNullable,
            IsIndexed = isShared && choices is null && LeadsIndex(first!.Member.Column!),
            Value = row =>
                isShared
                    ? ValueOf(first!, row)
                    : paths.Select(path => ValueOf(path, row)).Aggregate(Expression.Coalesce),
            Format = row =>
                paths
                    .Select(path => TextOf(path.Field!, Follow(path, (Row)row!)))
                    .FirstOrDefault(text => text is not null),
            Parse = text =>
                TimeColumns.ParseWithTicks(first!.Member.Column!, text, first.Parse).Value is { } value
                    ? (choices is null ? value : RankOf(choices, value))
                    : null,
        };
        var needsQuery = paths.Exists(path => path.Steps.Exists(step => step is not Step.Into));
        if (first is not null && choices is null)
        {
            key = key with
            {
                MayBeInexact = key.Columns.Any(column => column.MayBeReadInexactly()),
                IsConverted = key.Columns.Any(column => column.GetValueConverter() is not null),
            };
            return needsQuery ? key with { IsSelected = true, Format = value => TextOf(first, value) } : key;
        }

        if (needsQuery)
        {
            return key with { IsSelected = true, Format = TextOfRank, Parse = text => ParseRank(text) };
        }

        // Several stored forms may be read as one value, and then only the database knows how it ranked the row.
        return key.Columns.Any(column => column.MayHaveSeveralForms())
            ? key with
            {
                IsSelected = true,
                Format = rank =>
                    rank is int place && place < choices!.Count ? TextOf(first!, choices[place]) : TextOfRank(rank),
                Parse = text => ParseRank(text) ?? key.Parse(text),
            }
            : key;
    }

    /// <summary>The name of the class that a key of classes has this value for.</summary>
    public static string ClassOf(ResourceModel resource, object value) =>
        value is int rank ? ByName(resource)[rank].Name : resource.Flat.FindClass(((string)value).TrimEnd())!.Name;

    /// <summary>By class name: through the discriminator column if that holds the names, or else by rank.</summary>
    private static SortKey OfClass(ResourceModel resource)
    {
        var classes = ByName(resource);
        var column = classes.TrueForAll(type => type.Name.Equals(type.Entity.GetDiscriminatorValue()))
            ? resource.Entity.FindDiscriminatorProperty()
            : null;
        return new SortKey
        {
            Name = resource.Flat.Discriminator!,
            IsIndexed = column is not null && LeadsIndex(column),
            Value = row => column is null ? RankOfClass(resource, row) : row.Column(column, typeof(string)),
            Format = row => resource.ClassOf((Row)row!).Name,
            Parse = name =>
                classes.FindIndex(type => type.Name == name) is >= 0 and var rank
                    ? (column is null ? rank : name)
                    : null,
        };
    }

    private static List<ClassModel> ByName(ResourceModel resource) =>
        [.. resource.Classes.Where(type => type.Flat.IsConcrete).OrderBy(type => type.Name, StringComparer.Ordinal)];

    private static Expression RankOfClass(ResourceModel resource, Expression row) =>
        Rank(ByName(resource).Select(type => Subclasses.IsExactly(row, type.ClrType)));

    private static Expression ValueOf(NamedPath path, Expression row) =>
        path.Select(row, holder =>
            path.Field is { } field
                ? field.Member.OrNull(holder, own => ValueOf(field, own))
                : RankOfClass(path.ClassOf!, holder)
        );

    /// <summary>Stores keep enums by name or by number and cannot all compare bools, so those sort by their rank.</summary>
    private static Expression ValueOf(FieldModel field, Expression row)
    {
        var column = field.Member.Access(row);
        return field.Codec!.Choices is { } choices
            ? Rank([
                .. choices.Select(
                    Expression (choice) =>
                        choice.Equals(field.Member.Column!.GetTypeMapping().AsStored(choice).Value)
                            ? Expression.Equal(column, Expression.Constant(choice, column.Type))
                            : Expression.Constant(false)
                ),
                field.Member.IsNullable ? column.IsNotNull() : Expression.Constant(true),
            ])
            : column;
    }

    /// <summary>Values that have no name tie, after all that have one.</summary>
    private static int RankOf(List<object> choices, object value) =>
        choices.IndexOf(value) is >= 0 and var rank ? rank : choices.Count;

    private static string? TextOfRank(object? rank) => (rank as int?)?.ToString(CultureInfo.InvariantCulture);

    private static int? ParseRank(string text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var rank) ? rank : null;

    private static object? Follow(NamedPath path, Row row) =>
        path.Steps.Aggregate((Row?)row, (holder, step) =>
            holder is not null && ((Step.Into)step).Field.Get(holder) is { } value ? new(value) : null
        )
            is { } last
            ? path.Field!.Get(last)
            : null;

    private static string? TextOf(FieldModel field, object? value) =>
        value is null ? null : TimeColumns.WithTicks(field.Flat.Scalar!.Format(field.Codec!.ToProto(value)), value);

    private static bool LeadsIndex(IProperty property) =>
        property.GetContainingIndexes().Any(index => index.Properties[0] == property);

    /// <summary>The place of the first test that holds.</summary>
    private static Expression Rank(IEnumerable<Expression> tests) =>
        tests
            .Index()
            .Reverse()
            .Aggregate<(int Index, Expression Test), Expression>(
                Expression.Constant(null, typeof(int?)),
                (others, rank) => Expression.Condition(rank.Test, Expression.Constant(rank.Index, typeof(int?)), others)
            );
}
