using System.Security.Cryptography;
using System.Text;

namespace ProtoHierarchy.Methods.Requests;

/// <summary>A write's request id, and a hash of what it asks for.</summary>
/// <param name="Id">The id.</param>
/// <param name="Caller">Whose id it is. Null for a caller with no name.</param>
/// <param name="Fingerprint">The hash.</param>
/// <param name="Problem">What is wrong with how the id was sent, as the end of a sentence. Null if nothing is.</param>
internal sealed record RequestIdentity(Sent<string> Id, string? Caller, byte[] Fingerprint, string? Problem)
{
    /// <summary>Equal for requests that mean the same, whichever protocol and spelling they came in.</summary>
    /// <param name="shape">That of the request.</param>
    /// <param name="request">The request.</param>
    /// <param name="beside">What else it means, such as the rows that it is about.</param>
    public static byte[] FingerprintOf(FlatMessage shape, IMessage request, string beside = "")
    {
        var copy = shape.Descriptor.Parser.WithDiscardUnknownFields(true).ParseFrom(request.ToByteArray());
        shape.Descriptor.FindFieldByName("request_id")?.Accessor.Clear(copy);
        shape.Descriptor.FindFieldByName("ids_only")?.Accessor.Clear(copy);
        shape.ClearOutputOnly(copy);
        return SHA256.HashData([.. Encoding.UTF8.GetBytes(shape.Descriptor.FullName + beside), .. copy.ToByteArray()]);
    }
}
