using System.Reflection;
using Google.Protobuf.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Exposure;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Pairing;

/// <summary>Pairs the fields of a message with the members of a class, and goes on into value objects.</summary>
/// <param name="options">The resource's.</param>
/// <param name="isResource">Whether a message is that of a resource. A field that holds one is a relation.</param>
/// <param name="differences">Takes what does not fit.</param>
internal sealed class FieldPairing(
    ResourceOptions options,
    Func<MessageDescriptor, bool> isResource,
    Differences differences
)
{
    private readonly Stack<FlatClass> _open = [];

    public ResourceOptions Options => options;

    public Differences Differences => differences;

    public ClassModel Pair(FlatClass flat, Type type, ITypeBase? mapped, ClassModel? parent, bool isStored = true)
    {
        _open.Push(flat);
        var search = new MemberSearch(options, type, mapped, isStored);
        var fields = parent?.Fields.Select(field => Inherit(field, search)).ToList() ?? [];
        var etag = search.IsRoot ? new EtagPairing(options, differences).Pair(flat, (IEntityType)mapped!) : null;
        foreach (var field in flat.OwnFields.Where(field => !IsPageToken(field)))
        {
            if (field == etag?.Flat)
            {
                fields.Add(etag);
                continue;
            }

            var member = field.Scalar is null && isResource(field.Descriptor.MessageType) ? null : search.Find(field);
            if (member is not null && Pair(field, member) is { } paired)
            {
                fields.Add(paired);
                CheckWrites(paired, mapped, isStored);
                CheckTimeZone(paired);
            }
            else if (member is null && (field.Scalar is not null || !isResource(field.Descriptor.MessageType)))
            {
                differences.Add(Missing(field, type, mapped));
            }
        }

        foreach (var member in search.Unpaired.Where(member => !IsLeftOut(member, flat.Details)))
        {
            differences.Add(
                $"{type.Name}.{member.Name} has no field in {flat.Details.FullName}. {HowToAdd(flat, member)}"
            );
        }

        _open.Pop();
        var keys = (mapped as IEntityType)
            ?.GetDeclaredForeignKeys()
            .Where(key => !key.IsOwnership && !key.IsBaseLinking());
        var result = new ClassModel(
            flat,
            type,
            mapped,
            fields,
            [.. parent?.References ?? [], .. keys?.Select(key => new Reference(key)) ?? []]
        );
        if (isStored && !type.IsAbstract && !result.Factory.CanCreate)
        {
            differences.Add(
                $"{type.Name}, paired with {flat.Details.FullName}, needs a constructor whose parameters are named after its properties."
            );
        }

        return result;
    }

    private static bool IsPageToken(FlatField field) =>
        field.Descriptor.Name.EndsWith(Names.TokenSuffix, StringComparison.Ordinal) && field.IsOutputOnly;

    private static ITypeBase? TypeOfValues(Member member) =>
        (ITypeBase?)(member.Mapped as IComplexProperty)?.ComplexType
        ?? (member.Mapped as INavigation)?.TargetEntityType;

    private static string Missing(FlatField field, Type type, ITypeBase? mapped)
    {
        var (name, property) = (field.Descriptor.FullName, field.Descriptor.PropertyName);
        var entity = mapped as IEntityType;
        var navigation = entity
            ?.GetNavigations()
            .Concat<INavigationBase>(entity.GetSkipNavigations())
            .FirstOrDefault(found => Names.AreSame(found.Name, property));
        return navigation is not null && field.Scalar is null
            ? $"{name} nests {type.Name}.{property}, which is not served. Add: .AddResource<{field.Descriptor.MessageType.ClrType.FullName}, {navigation.TargetEntityType.GetRootType().ShortName()}>()"
            : $"{name} has no mapped property {type.Name}.{property}. Remove the field, or pair it: .Rename(row => row.Other, \"{field.Descriptor.Name}\")";
    }

    /// <summary>The tool reserves the name that its field would have had, which is not always the member's own.</summary>
    private bool IsLeftOut(Member member, MessageDescriptor message) =>
        options.LeavesOut(member.Name, member.Declaration, message)
        || message
            .ToProto()
            .ReservedName.Any(name =>
                options.Pairs(name, member.Owner, member.Name, member.Declaration)
                || (member.NavigationOver() is { } navigation && Names.AreSame($"{navigation.Name}Id", name))
            );

    private string HowToAdd(FlatClass flat, Member member)
    {
        var exclude =
            member.Declaration is PropertyInfo ? $".Exclude(row => row.{member.Name})" : $".Exclude(\"{member.Name}\")";
        exclude =
            _open.Count > 1 ? exclude.Replace("row.", "row.….")
            : flat.Parent is null ? exclude
            : exclude.Replace("row.", $"(({member.Owner.Name})row).");
        var advice = Privacy.Of(member).WhyHidden is { } why ? $" (which is safer, since {why})" : "";
        var type = TypeOfValues(member) is { } values
            ? $"{(Sequences.ItemOf(member.ClrType) is null ? "" : "repeated ")}{values.ClrType.Name}"
            : FieldKinds.TypeFor(member);
        return type is null
            ? $"Its type is not supported, so leave it out: {exclude}"
            : $"Add: {differences.Line(flat.Details, type, member.Name, !member.CanBeGiven)} or leave it out: {exclude}{advice}";
    }

    /// <summary>A subclass may store what its base only declares, as with an abstract property that the others compute.</summary>
    private FieldModel Inherit(FieldModel field, MemberSearch search) =>
        field.Member is ClrMember && search.FindStored(field.Flat.Descriptor.Name) is { } stored
            ? Pair(field.Flat, stored) ?? field
            : field;

    private FieldModel? Pair(FlatField flat, Member member)
    {
        string? problem = null;
        var field = member switch
        {
            Link link => new LinkField(
                flat,
                link,
                Relation.TokenBeside(flat.Owner, options.NameOf(link.Name, link.Declaration))
            ),
            _ when flat.Scalar is null => PairObject(flat, member, out problem),
            _ => FieldKinds.Pair(flat, member, options.Store.TimeZone, out problem),
        };
        if (problem is null)
        {
            return field;
        }

        var type =
            member is Key || member.ClrType.WithoutNull().IsEnum && flat.Descriptor.FieldType == FieldType.Enum
                ? null
                : FieldKinds.TypeFor(member);
        var line = type is null
            ? ""
            : $" Write: {Differences.Line(type, flat.Descriptor.Name, flat.Descriptor.FieldNumber, flat.IsOutputOnly)}";
        differences.Add($"{flat.Descriptor.FullName} cannot hold {member.Owner.Name}.{member.Name}: {problem}{line}");
        return null;
    }

    private ObjectField? PairObject(FlatField flat, Member member, out string? problem)
    {
        var (item, shape) = (Sequences.ItemOf(member.ClrType), flat.Nested);
        var type = (item ?? member.ClrType).WithoutNull();
        problem =
            ValueCodecs.ProtoNameFor(type, column: null) is not null ? "it is no object."
            : flat.Descriptor.IsRepeated != (item is not null) ? "a collection, and only that, needs a repeated field."
            : item is not null && member.CanBeGiven && !Sequences.CanCreate(member.StoredType)
                ? "a repeated field needs an array, a list or a set."
            : shape.Discriminator is not null || type.IsAbstract ? "a value object can have no subclasses."
            : _open.Contains(shape.Root) ? "a value object cannot contain itself."
            : null;
        return problem is null
            ? new(flat, member, Pair(shape.Root, type, TypeOfValues(member), parent: null, member.CanBeGiven))
            : null;
    }

    private void CheckTimeZone(FieldModel field)
    {
        var what = $"{field.Member.Owner.Name}.{field.Member.Name}";
        var (columns, zone) = (field.Member.Columns, options.Store.TimeZone);
        var hasZonelessKey = columns.Any(column =>
            (column.IsKey() || column.IsForeignKey()) && TimeZones.IsOpenIn(column.ClrType, column)
        );
        if (zone is not null && !TimeZones.IsUtc(zone) && hasZonelessKey)
        {
            differences.Add(
                $"{what} is a time in a key, which must be stored in UTC. Give it a value converter that marks it so."
            );
        }

        var isOpen =
            hasZonelessKey
            || (
                field.Codec is { } codec
                && (field.Member.CanBeGiven || columns.Count > 0)
                && TimeZones.IsOpenIn(codec.EntityType, field.Member.Column)
            );
        if (zone is null && isOpen && !TimeZones.IsUtc(options.Store.HostZone))
        {
            differences.Add(
                $"{what} is stored with no time zone, and this host is not on UTC. After AddProtoHierarchy, say which it is in: .TimesAreIn(TimeZoneInfo.Utc) or .TimesAreIn(TimeZoneInfo.FindSystemTimeZoneById(\"{options.Store.HostZone.Id}\"))"
            );
        }
    }

    private void CheckWrites(FieldModel field, ITypeBase? mapped, bool isStored)
    {
        var (name, member) = (field.Flat.Descriptor.FullName, field.Member);
        var what = $"{member.Owner.Name}.{member.Name}";
        var isStoredBelow =
            (mapped as IEntityType)?.GetDerivedTypes().Any(type => type.FindDeclaredProperty(member.Name) is not null)
            == true;
        if (isStored && !field.Flat.IsOutputOnly && !member.CanBeGiven && !isStoredBelow)
        {
            var line =
                $"{name} must be OUTPUT_ONLY, since {what} is computed. Add [(google.api.field_behavior) = OUTPUT_ONLY] to it.";
            differences.Add(line);
        }

        if (field is LinkField { IsWritable: true, Flat.IsImmutable: true })
        {
            differences.Add(
                $"{name} cannot be IMMUTABLE, since links belong to both their rows. Make it OUTPUT_ONLY, or remove the mark."
            );
        }

        if (field is ScalarField && FlagsField.Fits(member.ClrType))
        {
            var line = Differences.Line(
                $"repeated {field.Flat.Descriptor.EnumType.Name}",
                field.Flat.Descriptor.Name,
                field.Flat.Descriptor.FieldNumber,
                field.Flat.IsOutputOnly
            );
            differences.Add($"{name} has no name for several flags of {what} at once. Write: {line}");
        }

        if (
            field.IsWritable
            && member is Key key
            && key.Parts.FirstOrDefault(part =>
                options.LeavesOut(part.Name, part.Declaration, field.Flat.Owner.Details)
            )
                is { } hidden
        )
        {
            differences.Add(
                $"{name} would let callers set {hidden.Name}, which is excluded. Make it OUTPUT_ONLY, and give the other parts fields of their own."
            );
        }

        if (
            field.IsWritable
            && member.Column is { ValueGenerated: ValueGenerated.OnAdd } column
            && (column.ClrType is { IsPrimitive: true } or { IsEnum: true } || column.ClrType == typeof(decimal))
            && !column.IsKey()
            && !(member.CanChange && mapped is IEntityType)
            && !Equals(column.GetDefaultValue(), column.Sentinel)
        )
        {
            differences.Add(
                $"{name} cannot hold {what}: EF would store its database default when a caller sends {column.Sentinel}. Add ValueGeneratedNever(), and give the property an initial value."
            );
        }
    }
}
