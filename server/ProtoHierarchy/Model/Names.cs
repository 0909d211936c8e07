using System.Text.Json;
using Humanizer;

namespace ProtoHierarchy.Model;

/// <summary>How the names of the two sides pair.</summary>
internal static class Names
{
    public const string TokenSuffix = "_next_page_token";

    public static bool AreSame(string left, string right) => Wording.AreSameName(left, right);

    /// <summary>The name that a proto would give it.</summary>
    public static string OfField(string name) => JsonNamingPolicy.SnakeCaseLower.ConvertName(name.Trim('_'));

    /// <summary>The field that holds the id of one of these: <c>category_id</c> for <c>Categories</c>.</summary>
    public static string OfIdAmong(string plural) => $"{OfField(plural.Singularize(inputIsKnownToBePlural: false))}_id";
}
