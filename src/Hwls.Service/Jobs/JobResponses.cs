using System.Text.Json;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Jobs;

/// <summary>
/// Writes a job to its caller. A result is sent byte for byte as it was stored, so it stays whole in every later
/// release.
/// </summary>
internal sealed class JobResponses(Settings settings, PartStore parts, MemoryBudget memory, InlineSlots slots)
{
    private static ReadOnlySpan<byte> EmptyResult => "\"result\":null"u8;

    public async Task WriteAsync(HttpResponse response, Job job, Format format)
    {
        response.Headers.CacheControl = "no-store";
        if (!job.IsFinished || response.StatusCode == StatusCodes.Status202Accepted)
        {
            response.Headers.RetryAfter = "1";
        }

        byte[] state = JsonSerializer.SerializeToUtf8Bytes(job.State, ContractJson.Options);
        if (job.State.Status != JobStatus.Succeeded)
        {
            await Formats.WriteAsync(response, Format.Json, state);
            return;
        }

        var report = new PartAddress(job.State.Id, job.AttemptToken, Phrases.Kebab(format));
        if (format != Format.Json && await parts.LengthAsync(report) is > 0 and var reportLength)
        {
            response.Describe(format, reportLength);
            await SendAsync(response, report, reportLength);
            return;
        }

        var result = report with { Name = Phrases.Kebab(Format.Json) };
        long length = await parts.LengthAsync(result);
        if (length == 0)
        {
            throw JobEndpoints.Unknown();
        }

        if (format.IsSpreadsheet())
        {
            await SendSpreadsheetAsync(response, result, format);
            return;
        }

        int end = state.AsSpan().IndexOf(EmptyResult) + EmptyResult.Length;
        int start = end - "null".Length;
        response.Describe(Format.Json, state.Length - (end - start) + length);
        await response.SendAsync(state.AsMemory(0, start));
        await SendAsync(response, result, length);
        await response.SendAsync(state.AsMemory(end));
    }

    // Few jobs are asked for one, so it is made from the stored JSON when they are.
    private async Task SendSpreadsheetAsync(HttpResponse response, PartAddress result, Format format)
    {
        var aborted = response.HttpContext.RequestAborted;
        using var lease = memory.Lease();
        byte[] sheet;
        using (slots.TakeThread(response.HttpContext.CallerId()))
        {
            byte[] json = await parts.ReadWholeAsync(
                result,
                length => lease.Claim(Formats.SpreadsheetBytesPerByte * length),
                aborted
            ) ?? throw JobEndpoints.Unknown();
            var resources = settings.ResourcesFrom(lease.Claim);
            sheet = await ComputeThread.RunAsync(() => Formats.Spreadsheet(json, format, resources, aborted), aborted);
        }

        await Formats.WriteAsync(response, format, sheet);
    }

    private async Task SendAsync(HttpResponse response, PartAddress address, long length)
    {
        using var lease = memory.Lease();
        lease.Claim(2 * Math.Min(length, Part.PieceBytes));
        await foreach (byte[] piece in parts.ReadAsync(address, length, response.HttpContext.RequestAborted))
        {
            await response.SendAsync(piece);
            length -= piece.Length;
        }

        // It was deleted meanwhile. The caller must not take the start of it for the whole.
        if (length > 0)
        {
            throw JobEndpoints.Unknown();
        }
    }
}
