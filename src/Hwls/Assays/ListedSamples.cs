using Hwls.Analyses;
using Hwls.Models;

namespace Hwls.Assays;

/// <summary>Reads 'calibrate.samples'.</summary>
internal sealed class ListedSamples(BoundModel model, NewRows rows, string solveFor, RequestContext context)
{
    public Sample Read(SampleRequest sample, int index)
    {
        string place = $"calibrate.samples[{index}]";
        RefusalException.RequireOption(
            sample.Responses.Length > 0,
            $"{place}.responses",
            "at least one measured value"
        );
        var others = NewRows.ReadOne(model, sample.Data, $"{place}.data", context);
        if (sample.Group is { } group)
        {
            NewRows.AddGroup(model, others, group, $"'{place}.group'");
        }

        double? weight = sample.Weight is { } given ? Option.Positive(given, $"{place}.weight") : null;
        return new(
            sample.Id ?? $"{index + 1}",
            sample.Responses,
            SampleResponses.Transform(model, sample.Responses, others, solveFor, $"'{place}.responses'"),
            () => rows.Along(solveFor, others, sample.Group, weight)
        )
        {
            IsInUnseenGroup =
                rows.IsUnseen(Frame.Whole(others), 0)
                || (sample.Group is { } named && model.Grouping.Find(named) is null),
            Dilution = sample.Dilution is { } factor ? Option.Positive(factor, $"{place}.dilution") : null,
        };
    }
}
