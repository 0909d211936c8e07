using System.Text.RegularExpressions;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Exposure;

/// <summary>Tells a secret by the last words of its name: <c>PasswordHash</c> is one, and neither <c>Secretary</c> nor <c>PasswordPolicy</c> is.</summary>
internal static partial class SecretNames
{
    private const string Start = "(^|_)";

    /// <summary>A plural, a number, and words for the form in which it is kept.</summary>
    private const string End =
        @"s?_?\d*(_(hash|hashes|hashed|salt|digest|encrypted|protected|cipher|ciphertext|plain|plaintext|text|value|bytes|data|json|pem|base64|history))*$";

    public static bool Has(string name, Type type)
    {
        type = type.WithoutNull();
        var item = (Sequences.ItemOf(type) ?? type).WithoutNull();
        if (item.IsEnum || item == typeof(bool) || IsTime(item))
        {
            return false;
        }

        // A number that is called tokens or salt is an amount.
        var (words, isNumber) = (Names.OfField(name), item.IsPrimitive || item == typeof(decimal));
        return Code().IsMatch(words) || (!isNumber && Text().IsMatch(words));
    }

    private static bool IsTime(Type type) =>
        type == typeof(DateTime)
        || type == typeof(DateTimeOffset)
        || type == typeof(DateOnly)
        || type == typeof(TimeSpan);

    [GeneratedRegex(
        Start
            + "(pass_?code|pin|t?otp|cvv|cvc"
            + "|(recovery|backup|reset|verification|activation|access|auth|authorization|security|secret|otp|mfa|two_factor|one_time)_?code)"
            + End
    )]
    private static partial Regex Code();

    [GeneratedRegex(
        Start
            + "(pass_?word|passwd|pwd|pass_?phrase|secret|salt|credential|security_stamp|connection_?string|key_hash"
            + "|(security|secret|password)_answer|(seed|recovery)_phrase|(t?otp|mfa)_seed"
            + "|(?<!(page|next|continuation|concurrency|version|sync|change)_)token|jwt"
            + "|(private|secret|api|access|account|auth|authenticator|client|encryption|decryption|signing|hmac|master|session|shared|recovery|license|licence|password)_?key)"
            + End
    )]
    private static partial Regex Text();
}
