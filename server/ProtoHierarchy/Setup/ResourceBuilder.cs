using System.Linq.Expressions;
using System.Reflection;
using ModelUtils;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy;

/// <summary>The choices for one resource. To name a subclass's property, cast: <c>place => ((Bar)place).Taps</c>.</summary>
public sealed class ResourceBuilder<TEntity>
    where TEntity : class
{
    internal ResourceBuilder(ResourceOptions options) => Options = options;

    internal ResourceOptions Options { get; private set; }

    /// <summary>Names the JSON key and filter field that holds the class. The default is <c>class</c>.</summary>
    public ResourceBuilder<TEntity> Discriminator(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Options = Options with { Discriminator = name };
        return this;
    }

    /// <summary>Keeps a property out of the API. It needs no field in the proto, and no call changes it.</summary>
    public ResourceBuilder<TEntity> Exclude(Expression<Func<TEntity, object?>> property)
    {
        Options = Options with { Excluded = Options.Excluded.Add(MemberOf(property)) };
        return this;
    }

    /// <summary>The same for a shadow property or a private field, by its name in the EF model.</summary>
    public ResourceBuilder<TEntity> Exclude(string property)
    {
        Options = Options with { ExcludedNames = Options.ExcludedNames.Add(property) };
        return this;
    }

    /// <summary>Pairs a property with a proto field of another name.</summary>
    public ResourceBuilder<TEntity> Rename(Expression<Func<TEntity, object?>> property, string protoField)
    {
        Options = Options with { Renamed = Options.Renamed.Add((MemberOf(property), protoField)) };
        return this;
    }

    /// <summary>Leaves a large property out of lists, unless they ask for the FULL view.</summary>
    public ResourceBuilder<TEntity> FullViewOnly(Expression<Func<TEntity, object?>> property)
    {
        Options = Options with { FullViewOnly = Options.FullViewOnly.Add(MemberOf(property)) };
        return this;
    }

    /// <summary>
    /// Says where a bare word of a filter is looked for, in place of all of the row's own text. A property may be one of
    /// a value or of a related row, as in <c>ticket => ticket.Customer.Name</c>.
    /// </summary>
    public ResourceBuilder<TEntity> SearchIn(params Expression<Func<TEntity, object?>>[] properties)
    {
        static MemberInfo[] Way(Expression? value) =>
            value switch
            {
                MemberExpression access => [.. Way(access.Expression), access.Member],
                UnaryExpression cast => Way(cast.Operand),
                ParameterExpression => [],
                _ => throw new ArgumentException(
                    $"{value} must name a property, as in row => row.Name.",
                    nameof(properties)
                ),
            };

        Array.ForEach(properties, property => MemberOf(property));
        Options = Options with
        {
            Searched = Options.Searched.AddRange(properties.Select(property => Way(property.Body))),
        };
        return this;
    }

    /// <summary>Makes a property of the base class the etag. Each write then gives it a new value.</summary>
    public ResourceBuilder<TEntity> Etag(Expression<Func<TEntity, object?>> property) => Etag(MemberOf(property).Name);

    /// <summary>The same for a shadow property or a private field, by its name in the EF model.</summary>
    public ResourceBuilder<TEntity> Etag(string property)
    {
        Options = Options with { Etag = property };
        return this;
    }

    /// <summary>Says that the entity's concurrency tokens are data and no version, so that its etag is a hash of its fields.</summary>
    public ResourceBuilder<TEntity> EtagFromFields()
    {
        Options = Options with { HashesEtag = true };
        return this;
    }

    /// <summary>Chooses the unique property by which a batch upsert matches rows. It is needed only if there are several.</summary>
    public ResourceBuilder<TEntity> UpsertBy(Expression<Func<TEntity, object?>> property)
    {
        Options = Options with { UpsertBy = MemberOf(property) };
        return this;
    }

    /// <summary>Sets how many levels of related objects a read nests, from 0 to 5. The default is 1.</summary>
    public ResourceBuilder<TEntity> NestingDepth(int depth)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(depth);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(depth, 5);
        Options = Options with { NestingDepth = depth };
        return this;
    }

    /// <summary>Offers named queries through a list's <c>query</c> field. They must sort by fields of the API.</summary>
    public ResourceBuilder<TEntity> Queries(params IEnumerable<NamedQuery<TEntity>> queries)
    {
        foreach (var query in queries)
        {
            var order = query.Order.Select(key => (MemberOf(key.Key), key.Descending));
            Options = Options.FindQuery(query.Name) is null
                ? Options with
                {
                    Queries = Options.Queries.Add(new(query.Name, query.Filter, [.. order])),
                }
                : throw new ArgumentException($"Two queries are named {query.Name}.", nameof(queries));
        }

        return this;
    }

    /// <summary>Puts every read and write of the entity, in any proto, under these rules, and registers them as a scoped service.</summary>
    public ResourceBuilder<TEntity> Rules<TRules>()
        where TRules : ResourceRules<TEntity>
    {
        if (Options.Rules is { } earlier)
        {
            throw new InvalidOperationException(
                $"{typeof(TEntity).Name} already has the rules {earlier.Name}. A resource takes one class."
            );
        }

        Options = Options.WithRules(typeof(TRules));
        return this;
    }

    private static MemberInfo MemberOf(LambdaExpression property) =>
        ((property.Body as UnaryExpression)?.Operand ?? property.Body) is MemberExpression access
            ? access.Member
            : throw new ArgumentException($"{property} must name a property, as in row => row.Name.", nameof(property));
}
