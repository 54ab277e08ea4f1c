using Hwls.Core.Execution;
using Hwls.Core.Inference;

namespace Hwls.Validation;

internal enum Spread
{
    Equal,
    Gamma10,
    Gamma3,
    Gamma1Half,

    /// <summary>The standard deviation grows tenfold from the first group to the last.</summary>
    Trend,
}

/// <summary>One design of the grid: a layout, its variances and its errors.</summary>
internal sealed record Scenario(Layout Layout, Spread Spread, bool HeavyTails = false)
{
    /// <summary>Every study uses this one seed.</summary>
    public const long Seed = 1;

    public const double TailDf = 5;

    public static Workers AllCores => new(Environment.ProcessorCount);

    public static string Name(Spread spread) =>
        spread switch
        {
            Spread.Equal => "equal",
            Spread.Gamma10 => "γ = 10",
            Spread.Gamma3 => "γ = 3",
            Spread.Gamma1Half => "γ = 1.5",
            _ => "sd × 10",
        };

    public SimulationPlan Plan(int replicates)
    {
        var design = Layout.Design();
        var law = Spread switch
        {
            Spread.Gamma10 => VarianceLaw.InverseGamma(design, Layout.Truth, 10),
            Spread.Gamma3 => VarianceLaw.InverseGamma(design, Layout.Truth, 3),
            Spread.Gamma1Half => VarianceLaw.InverseGamma(design, Layout.Truth, 1.5),
            _ => VarianceLaw.Fixed(
                design,
                [
                    .. Enumerable
                        .Range(0, Layout.Groups)
                        .Select(group => Spread == Spread.Equal ? 1 : Math.Pow(1 + (9 * Layout.Level(group)), 2)),
                ]
            ),
        };
        return new(design, Layout.Truth, law, Seed)
        {
            Replicates = replicates,
            Errors = HeavyTails ? ErrorLaw.StudentT(TailDf) : ErrorLaw.Normal,
        };
    }

    public EstimatorPerformance Study(
        Estimator estimator,
        int replicates,
        CovarianceType covariance = CovarianceType.Corrected
    ) =>
        new Simulator(Plan(replicates) with { Estimators = [estimator], Covariance = covariance })
            .Run(AllCores)
            .Estimators[0];

    public override string ToString() => $"{Layout}, {Name(Spread)}{(HeavyTails ? ", t errors" : "")}";
}

internal static class Replication
{
    /// <summary>
    /// The response that a plan's replicate has. A layout's rows are in group order, as the data set's are.
    /// </summary>
    public static double[] Response(this SimulationPlan plan, int replicate)
    {
        double[] errors = new double[plan.Design.RowCount];
        plan.Draw(replicate, new double[plan.Design.Groups.Count], errors);
        return [.. plan.Design.MeansAt(plan.Coefficients).Zip(errors, (mean, error) => mean + error)];
    }

    public static T[] Run<T>(int replicates, Func<int, T> outcome)
    {
        var outcomes = new T[replicates];
        Scenario.AllCores.Run(replicates, () => replicate => outcomes[replicate] = outcome(replicate));
        return outcomes;
    }

    /// <summary>For each of several events, the share of replicates in which it happened.</summary>
    public static double[] Shares(int replicates, Func<int, bool[]> events)
    {
        bool[][] outcomes = Run(replicates, events);
        return [.. outcomes[0].Select((_, index) => outcomes.Count(outcome => outcome[index]) / (double)replicates)];
    }
}
