using System.Collections;
using System.Data.Common;
using System.Globalization;
using System.Linq.Expressions;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using ProtoHierarchy.Changes.Recording;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Methods.Reads;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Changes.Watching;

/// <summary>
/// All that decides what a watcher sees of a row, apart from that row. It is taken from the SQL, which has the filter,
/// the rules and EF's query filters in it.
/// </summary>
/// <param name="Print">A hash of that SQL, its values and the field rules.</param>
/// <param name="Reads">The hierarchies whose other rows it reads.</param>
/// <param name="Varies">Whether code of the application's has a say, so that the next may differ.</param>
/// <param name="ChangesUnlogged">Whether it reads the time, a view or a function.</param>
internal sealed partial record Sight(string Print, HashSet<string> Reads, bool Varies, bool ChangesUnlogged)
{
    public static async Task<Sight> OfAsync(Session session, ResourceModel resource, ListPlan plan)
    {
        var (query, model, queries) = (plan.Query, session.Context.Model, session.Queries);
        List<(ResourceModel Resource, Selection Selection)> shown = [.. WithNested(resource, query.Selection)];
        var related = shown
            .SelectMany(own => ReadLater(session, own.Resource, own.Selection))
            .Concat(
                query
                    .Matches.Parents.Select(own => own.Parent.Reference.Target!)
                    .Where(parent => parent.IsPrivate)
                    .Select(parent => parent.Entity)
            );
        Expression[] all =
        [
            query.Project(query.Matches.Rows(query.Matches.Arguments.Captured())),
            .. shown.Skip(1).Select(own => own.Resource.Visible().Project(own.Resource, own.Selection)),
            .. related.Distinct().Select(queries.VisibleRowsOf),
        ];
        var (sql, values) = (new StringBuilder(), new List<string?>());
        foreach (var one in all)
        {
            await using var command = await queries.CommandOfAsync(one);
            sql.AppendLine(command.CommandText);
            values.AddRange(command.Parameters.Cast<DbParameter>().Select(parameter => TextOf(parameter.Value)));
        }

        foreach (var (own, _) in shown)
        {
            values.AddRange(
                (await session.Access.FieldsOfAsync(own))
                    .Limits.Where(limit => limit.Hides)
                    .Select(limit =>
                        $"{string.Join('.', limit.Path.Select(field => field.ProtoPath))} {limit.Exception}"
                    )
            );
        }

        var (text, names, tables) = (
            sql.ToString(),
            session.Context.GetService<ISqlGenerationHelper>(),
            model.GetRelationalModel()
        );
        var sources = Source().Matches(text).CountBy(found => found.Groups[1].Value).ToDictionary();
        int CountOf(ITableBase table) => sources.GetValueOrDefault(names.DelimitIdentifier(table.Name, table.Schema));

        // A table that the query names once for its own rows is no other.
        var self = Hierarchy.Of(model.FindEntityType(resource.Entity.Name)!);
        var read = tables
            .Tables.Where(table => CountOf(table) > 0)
            .SelectMany(
                table => table.EntityTypeMappings,
                (table, mapping) => (Table: table, Type: (IEntityType)mapping.TypeBase)
            )
            .ToList();
        return new(
            Convert.ToBase64String(
                SHA256.HashData(System.Text.Json.JsonSerializer.SerializeToUtf8Bytes(values.Append(text)))
            ),
            [
                .. read.Where(own => Hierarchy.Of(own.Type).Root != self.Root || CountOf(own.Table) > 1)
                    .Select(own => Hierarchy.Of(own.Type).Name),
            ],
            resource.IsPrivate
                || read.Exists(own => IsPrivate(session, own.Type))
                || shown.Exists(own =>
                    ShowsRelations(own.Resource, own.Selection) && session.Access.MayLimitFields(own.Resource)
                ),
            Clock().IsMatch(text)
                || tables.Views.Any(view => CountOf(view) > 0)
                || tables.Functions.Any(function => text.Contains(function.Name, StringComparison.Ordinal))
        );
    }

    private static bool IsPrivate(Session session, IEntityType type) =>
        type.HasOwnFilter()
        || session.Queries.Model.Resources.Any(own =>
            own.Options.Rules is not null && own.Entity.Name == type.GetRootType().Name
        );

    /// <summary>The field rules at the other end of a relation may hide it.</summary>
    private static bool ShowsRelations(ResourceModel resource, Selection selection) =>
        selection.NeedsMore || resource.References.Any(reference => reference.Target is not null);

    private static IEnumerable<(ResourceModel, Selection)> WithNested(ResourceModel resource, Selection selection) =>
        selection
            .Nested.SelectMany(nested => WithNested(nested.Relation.Target, nested.Rows))
            .Prepend((resource, selection));

    /// <summary>What links and computed fields are read from. A link is logged as a change of its ends, but it shows only while those do.</summary>
    private static IEnumerable<IEntityType> ReadLater(Session session, ResourceModel resource, Selection selection)
    {
        var later = resource.Reads.Later.Where(own => selection.Shows[own.Index]).ToList();
        var links = later
            .Select(own => (own.Field as LinkField)?.Link)
            .Concat(selection.Nested.Select(nested => nested.Relation.Link))
            .OfType<Model.Relations.Link>();
        return links
            .SelectMany(link => new[] { link.Navigation.JoinEntityType, link.Navigation.TargetEntityType })
            .Where(type => type.GetRootType().GetDeclaredQueryFilters().Count > 0 || IsPrivate(session, type))
            .Concat(
                later
                    .SelectMany(own => own.Includes)
                    .SelectMany(path => Along(resource.Entity, path.Split('.')))
                    .Where(type => !type.IsOwned())
            );
    }

    private static IEnumerable<IEntityType> Along(IEntityType type, string[] path) =>
        path is [var name, .. var rest]
            ? type.GetRootType()
                .GetDerivedTypesInclusive()
                .Select(own => (INavigationBase?)own.FindNavigation(name) ?? own.FindSkipNavigation(name))
                .OfType<INavigationBase>()
                .SelectMany(next => Along(next.TargetEntityType, rest).Prepend(next.TargetEntityType))
            : [];

    private static string? TextOf(object? value) =>
        value is IEnumerable items and not string
            ? string.Join('\0', items.Cast<object?>().Select(TextOf))
            : Convert.ToString(value, CultureInfo.InvariantCulture);

    [GeneratedRegex("""\b(?:FROM|JOIN)\s+((?:"[^"]*"|[\w$.])+)""")]
    private static partial Regex Source();

    [GeneratedRegex(
        @"\bnow\(\)|'now'|\bCURRENT_(TIMESTAMP|DATE|TIME)\b|\bLOCALTIME|\bclock_timestamp\(",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Clock();
}
