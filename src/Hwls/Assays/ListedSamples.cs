using Hwls.Analyses;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Assays;

/// <summary>Reads 'calibrate.samples'.</summary>
internal sealed class ListedSamples(BoundModel model, NewRows rows, string solveFor, RequestContext context)
{
    public Sample Read(SampleRequest sample, int index)
    {
        string place = $"calibrate.samples[{index}]";
        double[] measured = Measured(sample, place);
        var others = NewRows.ReadOne(model, sample.Data, $"{place}.data", context, measured.Length);
        double[] responses = SampleResponses.Transform(
            model,
            measured,
            others,
            solveFor,
            $"'{place}.{(sample.Mean is null ? "responses" : "mean")}'"
        );
        RequireOnePoint(others, $"{place}.data");
        others.Keep([0]);
        if (sample.Group is { } group)
        {
            NewRows.AddGroup(model, others, group, $"'{place}.group'");
        }

        double? weight = sample.Weight is { } given ? Option.Positive(given, $"{place}.weight") : null;
        return new(sample.Id ?? $"{index + 1}", measured, responses, () =>
            rows.Along(solveFor, others, sample.Group, weight)
        )
        {
            Readings = sample.Responses.Length,
            Group =
                model.Plan.GroupColumns is [] ? null
                : sample.Group is null ? model.Grouping.Find(Frame.Whole(others), 0)
                : model.Grouping.Find(sample.Group),
            Identity = sample is { Id: { } id, Mean: null } ? Sample.IdentityOf(id, model, others, 0, solveFor) : null,
            IsInUnseenGroup =
                rows.IsUnseen(Frame.Whole(others), 0)
                || (sample.Group is { } named && model.Grouping.Find(named) is null),
            Dilution = sample.Dilution is { } factor ? Option.Positive(factor, $"{place}.dilution") : null,
        };
    }

    private static double[] Measured(SampleRequest sample, string place)
    {
        if (sample.Mean is { } mean)
        {
            RefusalException.RequireOption(
                sample is { Responses: [], Weight: null },
                $"{place}.mean",
                "given without 'responses' and 'weight', since it is a value of the curve and no reading"
            );
            return [mean];
        }

        if (!sample.GivesResponses)
        {
            throw RefusalException
                .Invalid(
                    "missing-field",
                    $"'{place}.responses' is required, such as [1.9, 2.0], unless 'mean' asks where the fit reaches a value."
                )
                .At($"{place}.responses");
        }

        RefusalException.RequireOption(
            sample.Responses.Length > 0,
            $"{place}.responses",
            "at least one measured value"
        );
        return sample.Responses;
    }

    // Each replicate has its own internal standard, but all are read at one point of the curve.
    private void RequireOnePoint(Table others, string field)
    {
        bool IsOfResponse(Column column) =>
            model.Response?.Inputs.Any(input => others.Schema.IsSameColumn(input.Name, column.Name)) == true
            && !model.Mean.Inputs.Any(input => others.Schema.IsSameColumn(input.Name, column.Name));
        RefusalException.RequireOption(
            others.Columns.All(column =>
                IsOfResponse(column) || others.Rows.All(row => column.Spelling(row) == column.Spelling(0))
            ),
            field,
            "one value for each other predictor. Only a column of the response, such as an internal standard, may differ between replicates"
        );
    }
}
