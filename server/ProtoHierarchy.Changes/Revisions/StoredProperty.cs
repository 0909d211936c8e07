using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using ModelUtils;
using ProtoHierarchy.Model.Exposure;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Storage.Times;

namespace ProtoHierarchy.Changes.Revisions;

/// <summary>How a revision keeps one property. A value goes through its converter, so what that encrypts stays so.</summary>
internal sealed class StoredProperty
{
    private static readonly JsonSerializerOptions s_json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    private static readonly Type[] s_plain =
    [
        typeof(string),
        typeof(decimal),
        typeof(Guid),
        typeof(DateTime),
        typeof(DateTimeOffset),
        typeof(DateOnly),
        typeof(TimeOnly),
        typeof(TimeSpan),
        typeof(Dictionary<string, string>),
    ];

    private readonly ValueConverter? _converter;
    private readonly Type _type;

    /// <summary>The digits after the point to which the column rounds, if it does.</summary>
    private readonly int? _scale;

    private StoredProperty(IProperty property)
    {
        // Times are kept alike on every store, so that a copy to another keeps its revisions.
        var converter = property.GetTypeMapping().Converter;
        _converter = converter == MicrosecondTimes.ConverterOf(property.ClrType.WithoutNull()) ? null : converter;
        _type = (_converter?.ProviderClrType ?? property.ClrType).WithoutNull();
        _scale = property.GetRelationalTypeMapping()
            is { StoreTypeNameBase: "numeric" or "decimal", Precision: not null } column
            ? column.Scale ?? 0
            : null;
        (Property, Path) = (property, PathOf(property));
        KeepsValues =
            _type != typeof(byte[]) && IsPlain(_type) && !SecretNames.Has(Path.Replace('.', '_'), property.ClrType);
    }

    public IProperty Property { get; }

    /// <summary>Its name, after those of the complex properties that it is in.</summary>
    public string Path { get; }

    /// <summary>False for bytes and secrets, of which it is only kept that they changed.</summary>
    private bool KeepsValues { get; }

    /// <summary>Those that say something: not the key, nor the stamps that every write moves.</summary>
    public static StoredProperty[] AllOf(IEntityType type) =>
        type.GetOrAddRuntimeAnnotationValue<StoredProperty[], IEntityType>(
            "ProtoHierarchy:Revised",
            static own =>
                [
                    .. own!
                        .GetFlattenedProperties()
                        .Where(property => !property.IsPrimaryKey() && property != own.FindDiscriminatorProperty())
                        .Where(property =>
                            !property.Is(Roles.Created) && !property.Is(Roles.Modified) && !property.Is(Roles.Etag)
                        )
                        .Select(Of),
                ],
            type
        );

    public static StoredProperty Of(IProperty property) =>
        property.GetOrAddRuntimeAnnotationValue(
            "ProtoHierarchy:Revised",
            static own => new StoredProperty(own!),
            property
        );

    public static string PathOf(IPropertyBase property) =>
        property.DeclaringType is IComplexType holder
            ? $"{PathOf(holder.ComplexProperty)}.{property.Name}"
            : property.Name;

    /// <summary>What a read gives of a value once it is saved. A converter may trim a text, or hash it.</summary>
    public object? AsSaved(object? value) =>
        value is string && Property.GetValueConverter() is { } converter
            ? converter.ConvertFromProvider(converter.ConvertToProvider(value))
            : value;

    /// <summary>Whether a revision would give this value back as it is. It would hash a hash again.</summary>
    public bool Keeps(object? value) =>
        KeepsValues
        && (
            value is null
            || !Property.MayComeBackChanged()
            || !(value is string ? Property.ComesBackChanged(value) : Property.DriftsIfSavedAgain(value))
        );

    public void Write(Utf8JsonWriter writer, object value)
    {
        var stored = _converter is null ? value : _converter.ConvertToProvider(value);
        JsonSerializer.Serialize(
            writer,
            stored is decimal number && _scale is >= 0 and <= 28
                ? decimal.Round(number, _scale.Value, MidpointRounding.AwayFromZero)
                : stored,
            s_json
        );
    }

    /// <exception cref="JsonException">The property had another type then.</exception>
    public object? Read(JsonElement json) =>
        json.Deserialize(_type, s_json) is var value && _converter is not null
            ? _converter.ConvertFromProvider(value)
            : value;

    private static bool IsPlain(Type type) =>
        type.IsPrimitive
        || type.IsEnum
        || s_plain.Contains(type)
        || ((type.IsSZArray || type.Name == typeof(List<>).Name) && IsPlain(Sequences.ItemOf(type)!.WithoutNull()));
}
