using System.Security.Cryptography;
using System.Text;

namespace Hwls.Service.Requests;

/// <summary>A request in the one form that is both computed and stored, however it was sent.</summary>
/// <param name="Request">UTF-8 JSON, with any options from the query folded in.</param>
/// <param name="File">The uploaded file, or empty.</param>
/// <param name="Seed">Stands in for a seed that the request leaves out. It is drawn on arrival, so a rerun gives the same result.</param>
internal sealed record Submission(string Route, ArraySegment<byte> Request, ArraySegment<byte> File, long Seed)
{
    /// <summary>Equal for requests that are the same.</summary>
    public string Fingerprint()
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes($"{Route} {Request.Count} "));
        hash.AppendData(Request);
        hash.AppendData(File);
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
