using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Model.Rules;

/// <summary>The fields of one resource as one caller has them. Every message that is sent is made here.</summary>
internal sealed class ResourceAccess(ResourceModel resource)
{
    /// <summary>One for each bit of a positive number, which every database can add up.</summary>
    private const int MostExceptions = 31;

    private Dictionary<(LambdaExpression?, Type), int>? _places;
    private Dictionary<IForeignKey, bool>? _keys;
    private Dictionary<(bool[] Shows, int ExceptionsMet), bool[]>? _narrowed;

    public ResourceModel Resource => resource;

    public List<FieldLimit> Limits { get; } = [];

    /// <summary>The conditions that lift limits. A query tells in <see cref="Row.ExceptionsMet"/> which a row meets.</summary>
    public List<LambdaExpression> Exceptions { get; } = [];

    /// <summary>The keys of join tables by which the delete of a linked row would change a field that the caller may not write.</summary>
    public List<IForeignKey> ToLinked { get; } = [];

    public void Add(FieldRule rule, RuleTarget target)
    {
        ToLinked.AddRange(target.ToLinked);
        foreach (var field in target.Fields)
        {
            var hasException = field.IsNarrower || (field.IsNamed && rule.Unless is not null);
            Limits.Add(
                new(field.Path, field.Class)
                {
                    Hides = rule.Hides,
                    Locks = true,
                    Exception = hasException ? PlaceOf(rule) : null,
                }
            );
        }

        foreach (var key in target.Keys)
        {
            (_keys ??= [])[key] = rule.Hides || Hides(key);
        }
    }

    /// <summary>Whether a relation is hidden, in some rows at least.</summary>
    public bool Hides(IForeignKey key) => _keys?.GetValueOrDefault(key) == true;

    /// <summary>Whether the caller may not change a relation, in some rows at least.</summary>
    public bool Locks(IForeignKey key) => _keys?.ContainsKey(key) == true;

    public bool Shows(FlatField field, Row row) =>
        Limits.Count == 0
        || !Limits.Exists(limit =>
            limit.Hides && limit.Path is [var only] && only == field && limit.HoldsWith(row.ExceptionsMet)
        );

    public bool HidesAlways(FlatField field) =>
        Limits.Exists(limit => limit is { Hides: true, Exception: null, Path: [var only] } && only == field);

    /// <summary>A selection without the fields that are hidden in all rows, so that they are not even fetched.</summary>
    public Selection Cut(Selection wanted)
    {
        if (Limits.Count == 0)
        {
            return wanted;
        }

        bool[] shows = [.. resource.Fields.Select((field, index) => wanted.Shows[index] && !HidesAlways(field.Flat))];
        return shows.SequenceEqual(wanted.Shows) ? wanted : wanted with { Shows = shows };
    }

    public IMessage ToMessage(Row row, Selection selection)
    {
        var message = resource.ToMessage(row, Limits.Count == 0 ? selection.Shows : Narrow(selection.Shows, row));
        foreach (var part in selection.MissingParts)
        {
            Clear(message, part);
        }
        foreach (var limit in Limits)
        {
            if (limit is { Hides: true, Path.Length: > 1 } && limit.HoldsWith(row.ExceptionsMet))
            {
                Clear(message, limit.Path);
            }
        }

        resource.SetEtag(row, message, selection);
        return message;
    }

    /// <summary>An object with no other part goes too, since it may be there only because the hidden one is set.</summary>
    private static void Clear(IMessage holder, ReadOnlySpan<FlatField> path)
    {
        if (path.Length > 1 && path[0].GetValue(holder) is IMessage value)
        {
            Clear(value, path[1..]);
            if (value.CalculateSize() > 0)
            {
                return;
            }
        }

        if (path[0].Owner.FindDetails(holder) is { } details)
        {
            path[0].Descriptor.Accessor.Clear(details);
        }
    }

    private bool[] Narrow(bool[] shows, Row row)
    {
        if (!(_narrowed ??= []).TryGetValue((shows, row.ExceptionsMet), out var narrowed))
        {
            narrowed = _narrowed[(shows, row.ExceptionsMet)] = [
                .. resource.Fields.Select((field, index) => shows[index] && Shows(field.Flat, row)),
            ];
        }

        return narrowed;
    }

    /// <summary>A row of another class than the rule's is an exception too.</summary>
    private int PlaceOf(FieldRule rule)
    {
        var type = rule.Name.Class;
        if ((_places ??= []).TryGetValue((rule.Unless, type), out var place))
        {
            return place;
        }

        if (Exceptions.Count == MostExceptions)
        {
            throw new InvalidOperationException(
                $"The field rules of {resource.Name} have more than {MostExceptions} conditions. Keep one in a variable, and give that to several."
            );
        }

        var row = Expression.Parameter(resource.Entity.ClrType, "row");
        var unless = rule.Unless is { } own
            ? ReplacingExpressionVisitor.Replace(own.Parameters[0], Expression.Convert(row, type), own.Body)
            : Expression.Constant(false);
        Exceptions.Add(
            type == row.Type
                ? rule.Unless!
                : Expression.Lambda(Expression.OrElse(Expression.Not(Expression.TypeIs(row, type)), unless), row)
        );
        return _places[(rule.Unless, type)] = Exceptions.Count - 1;
    }
}
