using Hwls.Analyses;
using Hwls.Core;
using Hwls.Core.Numerics;

namespace Hwls.Assays;

/// <summary>One result for a sample that was run at several dilutions. docs/assays.md has the equations.</summary>
internal static class Dilutions
{
    private const string Disagree = "dilutions-disagree";
    private const double Alarm = 0.02;

    /// <summary>Whether results of one name differ in their dilution, and in no other predictor.</summary>
    public static bool AreSeries(Sample[] same) =>
        same.DistinctBy(sample => sample.Identity).Count() == 1
        && same.DistinctBy(sample => sample.Dilution ?? 1).Count() == same.Length;

    /// <summary>Null if no sample has several.</summary>
    public static CombinedResponse[]? Combine(SolvedSample[] solved, List<FitWarning> warnings)
    {
        CombinedResponse[] combined =
        [
            .. from each in solved
            where each.Sample.Identity is not null
            group each by each.Sample.Identity into series
            where series.DistinctBy(each => each.Sample.Dilution ?? 1).Count() > 1
            select Combine([.. series]),
        ];
        warnings.AddFor(Disagree, combined.Where(each => each.Verdict == Disagree), apart =>
            $"The dilutions of {Phrases.List("sample", apart.Select(each => each.Id))} give results that differ by more than their errors allow, "
            + "as when the matrix interferes or a factor is mistyped. Check the factors, and dilute further until the results agree."
        );
        return combined is [] ? null : combined;
    }

    private static CombinedResponse Combine(SolvedSample[] series)
    {
        var used = Array.FindAll(series, each =>
            each.Response is { Status: Core.Prediction.CalibrationStatus.Ok, Flags: [], Estimate: > 0 }
        );
        double[] errors = Array.ConvertAll(used, each => each.Found.StandardError / each.Found.Estimate);
        double[] weights = Array.ConvertAll(errors, error => errors.Contains(0) ? 1 : 1 / (error * error));
        Kernels.Scale(weights, 1 / weights.Sum());
        double estimate = used is []
            ? double.NaN
            : Math.Exp(used.Select((each, i) => weights[i] * Math.Log(each.Response.Estimate)).Sum());

        // Their own errors are independent. Those of the curve are added as if they were one, which bounds them.
        double Joined(Func<SolvedSample, double> relative)
        {
            double[] parts = [.. used.Select((each, i) => weights[i] * relative(each))];
            double own = used.Select((each, i) => parts[i] * parts[i] * OwnShare(each)).Sum();
            double shared = used.Select((each, i) => parts[i] * Math.Sqrt(1 - OwnShare(each))).Sum();
            return estimate * Math.Sqrt(own + (shared * shared));
        }

        return new()
        {
            Id = series[0].Sample.Id,
            Estimate = estimate,
            Verdict = VerdictOf(series, used, errors),
            StandardError = Joined(each => each.Found.StandardError / each.Found.Estimate),
            Lower = estimate - Joined(each => 1 - (each.Found.Lower / each.Found.Estimate)),
            Upper = estimate + Joined(each => (each.Found.Upper / each.Found.Estimate) - 1),
            Cv = Standards.Cv(Array.ConvertAll(used, each => each.Response.Estimate)),
            Dilutions = [.. used.Select(each => each.Sample.Dilution ?? 1)],
        };
    }

    // A perfect fit has no variance to share.
    private static double OwnShare(SolvedSample sample) => double.MaxNumber(sample.Found.OwnShare, 0);

    private static string VerdictOf(SolvedSample[] series, SolvedSample[] used, double[] errors)
    {
        if (used is [])
        {
            return
                series.Select(each => each.Response.Verdict).Distinct().ToArray()
                    is [var same and not CalibrationResponse.Ok]
                ? same
                : "out-of-range";
        }

        // Each against the most precise, by Bonferroni's bound over all pairs.
        int best = errors.Index().MinBy(each => each.Item).Index;
        bool IsApart(SolvedSample each, int i) =>
            Tails.TwoSidedT(
                Math.Log(each.Response.Estimate / used[best].Response.Estimate) / double.Hypot(errors[i], errors[best]),
                Math.Min(each.Found.Df, used[best].Found.Df)
            )
                * used.Length
                * (used.Length - 1)
                / 2
            < Alarm;

        bool disagree = used.Length > 1 && errors[best] > 0 && used.Where(IsApart).Any();
        return disagree && used[0].Response.Verdict == CalibrationResponse.Ok ? Disagree : used[0].Response.Verdict;
    }
}
