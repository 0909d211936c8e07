namespace ProtoHierarchy.Errors;

/// <summary>A place in a request, in the caller's spelling: <c>wing</c> over REST, <c>animal.bird.wing</c> over gRPC.</summary>
internal readonly record struct FieldPath(Place Prefix, bool IsFlat)
{
    public string Of(FlatField field) => PlaceOf(field).ToString();

    public Place PlaceOf(FlatField field) => Prefix.Of(NameOf(field));

    public string NameOf(FlatField field) => IsFlat ? field.Name : field.ProtoPath;

    public FieldPath OfItem(FlatField list, int index) => this with { Prefix = PlaceOf(list).Of(index) };

    public FieldPath Into(FlatField value) => this with { Prefix = PlaceOf(value) };

    public string OfWhole() => Prefix == "" ? "body" : Prefix.ToString();

    /// <summary>The place that says which subclass of <paramref name="type"/> is meant.</summary>
    public string OfClass(FlatClass type) =>
        Prefix.Of(IsFlat ? type.Message.Discriminator ?? "class" : Wording.Join(type.ProtoPath, "kind")).ToString();
}
