using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Reflection;

namespace GrpcAnimals.Cli;

/// <summary>The limits that the server's entities declare, for checking a file without it.</summary>
internal static class FieldLimits
{
    private static readonly Dictionary<FlatField, ValidationAttribute[]> s_rules = Shapes
        .Animals.Writable()
        .ToDictionary(
            field => field,
            field =>
                typeof(FieldLimits)
                    .Assembly.GetType($"{typeof(Server.Entities.Animal).Namespace}.{field.Owner.Name}")
                    ?.GetProperty(field.Descriptor.PropertyName)
                    ?.GetCustomAttributes<ValidationAttribute>()
                    .ToArray()
                ?? []
        );

    /// <summary>The rest of a sentence on the limit that a value breaks, or null.</summary>
    public static string? Check(FlatField field, string text)
    {
        // The server counts code points.
        var length = text.Length - text.Count(char.IsLowSurrogate);
        foreach (var rule in s_rules[field])
        {
            switch (rule)
            {
                case MaxLengthAttribute most when length > most.Length:
                    return $"must have at most {most.Length} characters, and has {length}.";
                case MinLengthAttribute least when length < least.Length:
                    return $"must have at least {least.Length} characters, and has {length}.";
                case RangeAttribute range
                    when !double.TryParse(text, CultureInfo.InvariantCulture, out var number)
                        || number < Convert.ToDouble(range.Minimum, null)
                        || number > Convert.ToDouble(range.Maximum, null):
                    return $"must be from {range.Minimum} to {range.Maximum}.";
            }
        }

        return null;
    }
}
