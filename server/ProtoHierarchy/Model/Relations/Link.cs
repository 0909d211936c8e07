using System.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Model.Relations;

/// <summary>One direction of a many-to-many relation. Its value is a list of ids, which is read and written apart from the row.</summary>
internal sealed class Link(ISkipNavigation navigation)
    : Member(navigation.Name, navigation.DeclaringEntityType.ClrType, navigation.ClrType)
{
    public ISkipNavigation Navigation { get; } = navigation;

    /// <summary>From a row of the join table to the row that has the navigation.</summary>
    public Reference Near { get; } = new(navigation.ForeignKey);

    /// <summary>From a row of the join table to the row that is linked.</summary>
    public Reference Far { get; } = new(navigation.Inverse.ForeignKey);

    /// <summary>The resource that serves the join table, if one does.</summary>
    public ResourceModel? Table { get; private set; }

    public override bool IsNullable => false;

    public override MemberInfo? Declaration => Navigation.PropertyInfo;

    /// <summary>Only for pairing, as <see cref="Reference.Link"/> is.</summary>
    public void ServeBy(ResourceModel? table) => Table = table;

    /// <summary>Links one more tracked entity.</summary>
    public override void Set(Row row, object? value) =>
        Navigation.GetCollectionAccessor()!.Add(row.Entity, value!, forMaterialization: false);

    protected override object? Read(Row row) => null;
}
