namespace ProtoHierarchy.Errors;

/// <summary>A place in a request, in the caller's spelling: <c>wing</c> over REST, <c>animal.bird.wing</c> over gRPC.</summary>
internal readonly record struct FieldPath(string Prefix, bool IsFlat)
{
    public string Of(FlatField field) => Wording.Join(Prefix, NameOf(field));

    public string NameOf(FlatField field) => IsFlat ? field.Name : field.ProtoPath;

    public FieldPath OfItem(FlatField list, int index) => this with { Prefix = $"{Of(list)}[{index}]" };

    public FieldPath Into(FlatField value) => this with { Prefix = Of(value) };

    public string OfWhole() => Prefix.Length == 0 ? "body" : Prefix;

    /// <summary>The place that says which subclass of <paramref name="type"/> is meant.</summary>
    public string OfClass(FlatClass type) =>
        Wording.Join(Prefix, IsFlat ? type.Message.Discriminator ?? "class" : Wording.Join(type.ProtoPath, "kind"));
}
