using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Models;

namespace Hwls.Comparisons;

/// <summary>A test for each term of a linear formula.</summary>
internal sealed class TermTests(LinearMean mean, Frame frame)
{
    public TestedTerm[] Compute(FittedModel fit, List<FitWarning> warnings)
    {
        var grid = new ReferenceGrid(mean, frame, new Dictionary<string, double>());
        return
        [
            .. mean.Terms.Select(term => new TestedTerm(
                TestResponse.Of(Test(fit, term, grid.HypothesisOf(term), warnings)),
                [.. term.Variables.Select(variable => variable.Source)],
                IsOneSlope(term) ? term.Name : null
            )),
        ];
    }

    private bool IsOneSlope(ModelTerm term) =>
        term.Parts is [{ Variable: not Factor and var variable }]
        && mean.CoefficientNames.Contains(term.Name)
        && mean.Terms.Count(other => other.Variables.Any(each => each.Inputs.Intersect(variable.Inputs).Any())) == 1;

    // A term that cannot be tested must not cost the user the others.
    private WaldTest Test(FittedModel fit, ModelTerm term, List<double[]> hypothesis, List<FitWarning> warnings)
    {
        var estimable = mean.EmptyCells?.EstimablePart(hypothesis) ?? hypothesis;
        var untested = new WaldTest(term.Name, double.NaN, estimable.Count, double.NaN, double.NaN);
        string start = $"The test of term {Phrases.Quote(term.Name)} is null, since";
        if (estimable is [])
        {
            warnings.Add(new("undefined-value", $"{start} each of its contrasts needs an empty cell. Use 'means.by'."));
            return untested;
        }

        try
        {
            return WaldTest.Compute(
                fit,
                term.Name,
                estimable.ConvertAll(each => Target.Linear(term.Name, mean.Fitted(each)))
            );
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.NotEstimable)
        {
            string reason =
                refusal.Code == "undefined-test"
                    ? "a variable is not finite at the mean of its column. Make that variable a column of the data."
                    : $"the groups or the rows are too few for covariance '{Phrases.Kebab(fit.CovarianceType)}' to judge "
                        + $"{estimable.Count} contrasts at once. Compare pairs with 'means', or use covariance 'model'.";
            warnings.Add(new("undefined-value", $"{start} {reason}"));
            return untested;
        }
    }
}
