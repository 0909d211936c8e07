using System.Collections.Immutable;
using System.Linq.Expressions;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Querying.Paths;

/// <summary>What a name such as <c>payer.address.city</c> leads to. With neither a field nor a class, it ends with its last step.</summary>
internal sealed record NamedPath(ImmutableList<Step> Steps)
{
    public FieldModel? Field { get; init; }

    /// <summary>Set if it ends with the class of a row of this resource.</summary>
    public ResourceModel? ClassOf { get; init; }

    /// <summary>Whether a search takes it in, and the caller has not named it.</summary>
    public bool IsImplied { get; init; }

    /// <summary>Whether it is implied, and is left out for a caller who may not read it.</summary>
    public bool IsHidden { get; init; }

    /// <summary>Whether no getter on its way has code that might mask a value.</summary>
    public bool IsShownAsStored =>
        Steps
            .OfType<Step.Into>()
            .Select(step => step.Field)
            .Append(Field)
            .All(own => own?.Member is not MappedMember { MayMask: true });

    /// <summary>The same for equal paths, however they were spelled.</summary>
    public string Name =>
        string.Join('.', Steps.Select(step => step.Name).Append(Field?.Flat.ProtoPath ?? ClassOf?.Flat.Discriminator));

    /// <summary>Whether the database can follow each step.</summary>
    public bool CanBeFollowed(Dialect dialect) =>
        Steps.TrueForAll(step => step is not Step.Into into || dialect.CanEnter(into.Field));

    /// <summary>Every path of this name: sibling classes may each have one.</summary>
    /// <param name="resource">Where it starts.</param>
    /// <param name="name">The name.</param>
    /// <param name="problem">If there is none, the end of a sentence such as "the name ...".</param>
    public static List<NamedPath> Resolve(ResourceModel resource, string name, out string problem)
    {
        problem = "";
        return new Scope(resource.Flat, resource.Fields, resource).Resolve(name, [], ref problem);
    }

    /// <summary>A value at its end, or null if a step leads nowhere.</summary>
    public Expression Select(Expression row, Func<Expression, Expression> value) =>
        Enumerable.Reverse(Steps).Aggregate(value, (inner, step) => holder => step.Select(holder, inner))(row);

    private sealed record Scope(FlatMessage Shape, IReadOnlyList<FieldModel> Fields, ResourceModel? Resource)
    {
        private string Choices =>
            string.Join(
                ", ",
                Shape
                    .Fields.Where(flat => EndAt(flat, []) is not null)
                    .Select(flat => flat.Name)
                    .Prepend(Shape.Discriminator)
                    .OfType<string>()
                    .Distinct()
            );

        public List<NamedPath> Resolve(string name, ImmutableList<Step> way, ref string problem)
        {
            if (way.OfType<Step.Through>().Count() > Limits.Hops)
            {
                problem = $"leads through more than {Limits.Hops} relations.";
                return [];
            }

            if (name == Shape.Discriminator)
            {
                return [new(way) { ClassOf = Resource }];
            }

            var found = Shape.FieldsAt(name).Select(flat => EndAt(flat, way)).OfType<NamedPath>().ToList();
            problem =
                found.Count > 0
                    ? ""
                    : $"is not a field. The fields{(way.IsEmpty ? "" : $" of {way[^1].Flat.Name}")} are: {Choices}.";
            for (var dot = name.IndexOf('.'); dot >= 0 && found.Count == 0; dot = name.IndexOf('.', dot + 1))
            {
                foreach (var step in Shape.FieldsAt(name[..dot]).Select(StepOf).OfType<Step>())
                {
                    found.AddRange(Behind(step).Resolve(name[(dot + 1)..], way.Add(step), ref problem));
                }
            }

            return found;
        }

        private static Scope Behind(Step step) =>
            step is Step.Through { Relation.Target: var target }
                ? new(target.Flat, target.Fields, target)
                : new(step.Flat.Nested, ((Step.Into)step).Field.Parts.Fields, Resource: null);

        private FieldModel? FieldOf(FlatField flat) => Fields.FirstOrDefault(field => field.Flat == flat);

        private NamedPath? EndAt(FlatField flat, ImmutableList<Step> way) =>
            StepOf(flat) is { } step ? new(way.Add(step))
            : FieldOf(flat) is { } field ? new(way) { Field = field }
            : null;

        private Step? StepOf(FlatField flat) =>
            FieldOf(flat) is ObjectField value ? new Step.Into(value)
            : Resource?.Relations.FirstOrDefault(relation => relation.Flat == flat) is { } relation
                ? new Step.Through(relation)
            : null;
    }
}
