using Hwls.Analyses;
using Hwls.Choosing;
using Hwls.Core;
using Hwls.Core.Costs;
using Hwls.Core.Fitting;
using Hwls.Core.Models;
using Hwls.Core.Precision;
using Hwls.Formulas;
using Hwls.Hosting;
using Hwls.Models;

namespace Hwls.Studies;

/// <summary>A request's precision, checked. It makes a fit of its own, whatever the request's method.</summary>
internal sealed class PrecisionAnalysis
{
    private const string Field = "precision";
    private const string SumsField = "precision.sums";
    private const int MostSums = 100;

    private readonly BoundModel model;

    public PrecisionAnalysis(PrecisionRequest request, RequestData source)
    {
        RequireServed(source.Model);
        model = FormulaFor(source.Model) is { } formula
            ? source.Bind(source.Model.Plan.Options with { Formula = formula })
            : source.Model;
        if (model.Effects is null)
        {
            throw Refusal(
                "has no groups to tell apart. Name them in 'group', or in 'formula' as in y ~ 1 + (1 | "
                    + "day/run), and not as an ordinary term"
            );
        }

        Plan = new(model.Data, request.Interval ?? default, source.Level);
        Limits.Require(request.Sums?.Count ?? 0, MostSums, $"entries of '{SumsField}'", "Ask for fewer.");
        foreach (var (name, parts) in request.Sums ?? [])
        {
            Plan.Sums.Add(RefusalException.Blaming(SumsField, () => Sum(name, parts), name));
        }
    }

    public PrecisionPlan Plan { get; }

    public double Seconds => new Workload(model.Data).Precision;

    public long WorkingBytes => new Footprint(model.Data, 1).Precision;

    /// <summary>
    /// A group that the formula names nowhere counts as (1 | group). This is the formula with it, or null.
    /// </summary>
    public static string? FormulaFor(BoundModel model)
    {
        var named = model
            .Plan.Groupings.SelectMany(grouping => grouping.Columns)
            .Concat(model.Mean.Inputs.Select(input => input.Name));
        return
            model is { Curve: null, Plan.Group: { } group }
            && !named.Any(name => model.Frame.Table.Schema.IsSameColumn(name, group))
            ? new GroupStructure(model).Formula([])
            : null;
    }

    /// <summary>Refuses a design whose components cannot be told apart.</summary>
    public void Check(double seconds)
    {
        if (Seconds <= seconds)
        {
            Plan.CreateFitter();
        }
    }

    /// <param name="warnings">Gains those of its own fit that it lacks.</param>
    public PrecisionResponse Compute(List<FitWarning> warnings)
    {
        var fitter = Plan.CreateFitter();
        fitter.Fit();
        var components = VarianceComponents.Of(fitter);
        var estimates = Plan.Estimate(components);
        var items = Array.ConvertAll(estimates, estimate =>
            PrecisionItemResponse.Of(estimate, Cv(estimate.Variance, components.Mean), components.Variances.Sum())
        );
        warnings.AddRange([
            .. fitter.Warnings().ExceptBy(warnings.Select(warning => warning.Code), warning => warning.Code),
        ]);
        if (!fitter.Problem.IsPerfectFit && !Array.TrueForAll(items, item => double.IsFinite(item.Cv + item.Upper)))
        {
            warnings.Add(
                new(
                    "undefined-value",
                    "Some figures of 'precision' are null: a CV has no meaning at a mean of 0, and an "
                        + "interval none where the "
                        + "design all but confounds two components. Quote the standard deviations, or leave "
                        + "out a grouping."
                )
            );
        }

        return new()
        {
            Mean = components.Mean,
            Interval = Plan.Interval,
            Components = [.. items.Take(Plan.Components.Count)],
            Sums = [.. items.Skip(Plan.Components.Count).Select(item => item.WithLimit())],
        };
    }

    private static RefusalException Refusal(string why) => RefusalException.InvalidOption(Field, $"'{Field}' {why}.");

    private static void RequireServed(BoundModel model)
    {
        var options = model.Plan.Options;
        if (model.Curve is not null)
        {
            throw Refusal(
                "cannot serve a curve. Read the samples off it with 'calibrate', and send their values as "
                    + "y ~ 1 + (1 | day)"
            );
        }

        if (options.StandardErrors is not null)
        {
            throw Refusal(
                "needs readings or their 'summary', and 'standardErrors' gives neither. Leave it out: the "
                    + "result's 'heterogeneity' has the spread between groups"
            );
        }

        if (options.Weights is not null)
        {
            throw Refusal(
                "cannot serve 'weights', under which no one standard deviation describes a reading. "
                    + "Remove them, and fit each level apart with 'by'"
            );
        }

        if (model.Effects?.Names.Where(name => name != EffectTerms.Intercept).ToArray() is [_, ..] slopes)
        {
            throw Refusal(
                $"cannot serve random slopes, as for {Phrases.List("term", slopes)}, under which the "
                    + "variance differs from row to row. Give each grouping a random "
                    + "intercept alone, as in (1 | day), or "
                    + "fit each level apart with 'by'"
            );
        }
    }

    private VarianceSum Sum(string name, string[] parts)
    {
        string[] known = [.. Plan.Components.Select(component => component.Name)];
        int[] components = Array.ConvertAll(parts, part => GroupingNames.Require(part, known, SumsField));
        RefusalException.RequireOption(
            components.Length > 0 && components.Distinct().Count() == components.Length,
            SumsField,
            $"for {Phrases.Quote(name)} a list of different components, from {Phrases.List("name", known)}"
        );
        RefusalException.RequireOption(
            !Plan.Sums.Exists(sum => sum.Name == name),
            SumsField,
            $"without the name {Phrases.Quote(name)}, which is reported already"
        );
        return new(name, components);
    }

    // Under a logarithm it is that of the readings, which are then lognormal.
    private double Cv(double variance, double mean)
    {
        double? logOfBase = (model.Plan.Response as CallExpression)?.Function switch
        {
            "log" => 1,
            "log2" => Math.Log(2),
            "log10" => Math.Log(10),
            _ => null,
        };
        return logOfBase is { } factor
            ? Math.Sqrt(double.ExpM1(factor * factor * variance))
            : Math.Sqrt(variance) / Math.Abs(mean);
    }
}
