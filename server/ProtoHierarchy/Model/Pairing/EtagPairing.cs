using System.Reflection;
using Google.Protobuf.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Exposure;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Model.Pairing;

/// <summary>Decides what a resource's etag is, and asks where only the application can tell.</summary>
/// <param name="options">The resource's.</param>
/// <param name="differences">Takes the questions.</param>
internal sealed class EtagPairing(ResourceOptions options, Differences differences)
{
    /// <summary>The field, if the message has it.</summary>
    public EtagField? Pair(FlatClass root, IEntityType entity)
    {
        var members = new Factory(entity.ClrType, entity).Members;
        var flat = root.OwnFields.FirstOrDefault(field => field.Name == "etag");
        var version = VersionColumn.Find(members, options);
        if (
            options.Etag is { } name
            && (version is null || (version.Source == VersionSource.Library && !VersionColumn.CanMove(version.Member)))
        )
        {
            differences.Add(
                $"{entity.ShortName()}.{name} cannot be the etag. That must be a column of the base class which is not excluded and may change: a string, a Guid, bytes, an int or a long."
            );
        }

        if (version is null && !options.HashesEtag)
        {
            members.Where(member => IsInDoubt(member, root, hasField: flat is not null)).ToList().ForEach(Ask);
        }

        if (flat is null)
        {
            if (
                version is not null
                && (options.Etag is not null || !HasField(version.Member, root))
                && !IsLeftOut(version.Member, root)
            )
            {
                differences.Add(
                    $"{entity.ShortName()}.{version.Member.Name} is a version, and {root.Details.FullName} has no etag. Add: {differences.Line(root.Details, "string", "etag", isOutputOnly: true)} or leave it out: .Exclude(\"{version.Member.Name}\")"
                );
            }

            return null;
        }

        if (flat is not { IsOutputOnly: true, Descriptor: { FieldType: FieldType.String, IsRepeated: false } })
        {
            differences.Add($"{flat.Descriptor.FullName} is an etag, so it must be an OUTPUT_ONLY string.");
        }

        var isKept =
            version is not null
            && (version.Source != VersionSource.Database || options.Store.MakesVersion(version.Member.Column!));
        return new(flat, version?.Member ?? EtagField.NoColumn(entity.ClrType), isKept ? version : null);
    }

    /// <summary>A token with no field of its own may be what the proto means by <c>etag</c>.</summary>
    private bool IsInDoubt(Member member, FlatClass root, bool hasField) =>
        member.Column is { } column
        && !IsLeftOut(member, root)
        && !IsForIdentityAlone(member, root)
        && (
            HasField(member, root)
                ? VersionColumn.LooksLikeOne(member) && !FieldOf(member, root)!.IsOutputOnly
                : VersionColumn.LooksLikeOne(member)
                    || (hasField && (column.IsConcurrencyToken || Names.AreSame(member.Name, "etag")))
        );

    /// <summary>Where callers write nothing of a user, no write of ours could owe its stamp a new value.</summary>
    private static bool IsForIdentityAlone(Member member, FlatClass root) =>
        IdentityUsers.Owns(member) && IsAllOutput(root);

    private static bool IsAllOutput(FlatClass type) =>
        type.OwnFields.All(field => field.IsOutputOnly) && type.Children.All(IsAllOutput);

    private void Ask(Member member)
    {
        var name = member.Declaration is PropertyInfo ? $"row => row.{member.Name}" : $"\"{member.Name}\"";
        differences.Add(
            $"{member.Owner.Name}.{member.Name} may be a version. If each write should give it a new value, add: .AddResource<{options.Descriptor.ClrType.FullName}, {options.EntityType.Name}>(resource => resource.Etag({name})). If it is data, write resource.EtagFromFields() there instead."
        );
    }

    private bool IsLeftOut(Member member, FlatClass root) =>
        options.LeavesOut(member.Name, member.Declaration, root.Details);

    private bool HasField(Member member, FlatClass root) => FieldOf(member, root) is not null;

    private FlatField? FieldOf(Member member, FlatClass root) =>
        root.OwnFields.FirstOrDefault(field =>
            field.Name != "etag" && options.Pairs(field.Descriptor.Name, member.Owner, member.Name, member.Declaration)
        );
}
