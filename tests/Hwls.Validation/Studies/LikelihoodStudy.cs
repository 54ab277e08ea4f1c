using System.Text.Json;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Validation.Studies;

/// <summary>Whether the search finds as good a REML optimum as lmer does, on small designs drawn at random.</summary>
internal static class LikelihoodStudy
{
    private const int Designs = 900;
    private const double Tolerance = 1e-6;

    private static readonly (string Formula, string Groupings)[] Models =
    [
        ("y ~ x + (1 | a/b)", "a, a:b"),
        ("y ~ 1 + (1 | a/b/c)", "a, a:b, a:b:c"),
        ("y ~ x + (1 | a) + (1 | b)", "a, b"),
        ("y ~ 1 + (1 | a) + (1 | b) + (1 | a:b)", "a, b, a:b"),
        ("y ~ x + (1 | a) + (1 | b) + (1 | c)", "a, b, c"),
        ("y ~ x + (1 | a/b) + (1 | c)", "a, a:b, c"),
        ("y ~ x + (x | a) + (1 | b)", "a x, b"),
        ("y ~ x + (x | a) + (x | b)", "a x, b x"),
        ("y ~ x + (x | a/b)", "a x, a:b x"),
    ];

    public static void Print()
    {
        var fits = Replication.Run(Designs, Fit).Where(fit => fit.Line is not null).ToArray();
        var results = fits.Zip(Rscript.Numbers("Studies/criterion.R", fits.Select(fit => fit.Line ?? "")), (fit, r) =>
            (fit.Formula, fit.Converged, Excess: r[0], DfGap: r[1])
        );
        Page.Text("## The REML optimum, beside lmer");
        Page.Text(
            $"{Designs} designs of 2 to 6 levels a factor, with up to 70% of the rows lost and a quarter "
                + "of the components 0. "
                + $"{Designs - fits.Length} were refused as inseparable. R works out the criterion at both "
                + $"estimates from dense matrices, and a difference under {Tolerance:0e0} "
                + "is none. The last column compares the degrees of freedom of `model` with lmerTest's, "
                + "where the optimum is the same."
        );
        Page.Table(
            ["formula", "fits", "not converged", "worse than lmer", "by at most", "better", "df within 1%, in %"],
            results.GroupBy(
                result => result.Formula,
                (formula, own) =>
                    (string[])
                        [
                            $"`{formula.Replace("|", "\\|", StringComparison.Ordinal)}`",
                            $"{own.Count()}",
                            $"{own.Count(each => !each.Converged)}",
                            $"{own.Count(each => each.Excess > Tolerance)}",
                            $"{Math.Max(0, own.Max(each => each.Excess)):0.0e0}",
                            $"{own.Count(each => each.Excess < -Tolerance)}",
                            Page.Percent(
                                own.Where(each => Math.Abs(each.Excess) <= Tolerance)
                                    .Average(each => each.DfGap < 0.01 ? 1 : 0)
                            ),
                        ]
            )
        );
    }

    private static (string Formula, bool Converged, string? Line) Fit(int index)
    {
        var random = new RandomStream(Scenario.Seed, index);
        var (formula, groupings) = Models[index % Models.Length];
        double Deviation() => random.NextIndex(4) == 0 ? 0 : Math.Pow(10, (1.6 * random.NextUniform()) - 0.9);

        var effects = groupings
            .Split(", ")
            .Select(each => $"{each.Split(' ')[0]} {Deviation()}{(each.EndsWith('x') ? $" {Deviation()}" : "")}");
        var layout = StudyLayout
            .Of(
                formula,
                string.Join(", ", effects),
                ("a", 2 + random.NextIndex(5)),
                ("b", 2 + random.NextIndex(3)),
                ("c", 2 + random.NextIndex(2)),
                ("x", 3)
            )
            .Losing(0.7 * random.NextUniform(), index);
        double[] y = layout.Response(null, Scenario.Seed + 1, index);
        var fit = Library.TryFit(
            new()
            {
                Formula = formula,
                Data = layout.Data(y),
                Estimator = new() { Method = Method.Ols },
                Covariance = CovarianceType.Model,
            }
        );
        object? line = fit is null
            ? null
            : new
            {
                formula,
                layout.Rows,
                y,
                fit.Groupings,
                fit.VarianceModel.Sigma,
                Df = fit.Coefficients.Select(each => each.Df),
            };
        return (
            formula,
            fit?.Converged ?? false,
            line is null ? null : JsonSerializer.Serialize(line, JsonSerializerOptions.Web)
        );
    }
}
