using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Model.Etags;

/// <summary>The field <c>etag</c>. It shows a version if there is one, and <see cref="RowEtags"/> sets it if not.</summary>
internal sealed class EtagField(FlatField flat, Member member, VersionColumn? version) : FieldModel(flat, member)
{
    public VersionColumn? Version => version;

    /// <summary>The member of an etag that no column goes with.</summary>
    public static Member NoColumn(Type owner) => new Nowhere(owner);

    public override Parsed ToEntity(object sent) => Parsed.Refused("is output only.");

    public override void Show(object value, IMessage message) =>
        Flat.SetValue(message, version is null ? "" : VersionColumn.TextOf(value));

    private sealed class Nowhere(Type owner) : Member("etag", owner, typeof(string))
    {
        public override bool IsNullable => true;

        public override bool CanBeGiven => false;

        public override void Set(Row row, object? value) => throw new NotSupportedException();

        protected override object? Read(Row row) => null;
    }
}
