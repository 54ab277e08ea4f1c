using Hwls.Core.Numerics;

namespace Hwls.Validation.Studies;

/// <summary>The warning of an outlying laboratory, and the intervals of results with known errors.</summary>
internal static class LaboratoryTrials
{
    private const int DataSets = 1500;

    public static StudyLayout[] Layouts { get; } =
    [
        .. from size in new (int Labs, int Replicates)[] { (4, 3), (8, 2), (12, 4), (30, 2) }
        from between in (double[])[0, 1, 5]
        select StudyLayout.Of("y ~ 1 + (1 | lab)", $"lab {between}", ("lab", size.Labs), ("rep", size.Replicates)),
        StudyLayout.Of("y ~ 1 + (1 | lab)", "lab 0.3", ("lab", 15), ("rep", 6)).Losing(0.6),
        StudyLayout.Of("y ~ 1 + (1 | lab/day)", "lab 0.3, lab:day 2", ("lab", 10), ("day", 5), ("rep", 2)).Losing(0.6),
    ];

    /// <param name="shift">Of the first laboratory, in standard deviations of one reading.</param>
    public static double Warned(StudyLayout layout, double? gamma, int dataSets, double shift = 0)
    {
        double deviation = Math.Sqrt(1 + layout.Effects.Values.Sum(own => own[0] * own[0]));
        var warned = Replication.Run(dataSets, index =>
        {
            double[] y =
            [
                .. layout
                    .Response(gamma, Scenario.Seed, index)
                    .Zip(layout.Rows, (value, row) => value + (row[0] == layout.Rows[0][0] ? shift * deviation : 0)),
            ];
            var fit = Analysis.Fit(new() { Formula = layout.Formula, Data = layout.Data(y) }, Library.Plain);
            return fit.Warnings.Any(warning => warning.Code == "outlying-group");
        });
        return warned.Average(each => each ? 1 : 0);
    }

    public static void Print()
    {
        Page.Text("## `outlying-group`");
        Page.Text(
            $"How often it warns, in % of {DataSets:N0} data sets. In the last two columns one laboratory "
                + "is off by 5 or by 20 standard deviations of a single reading, at γ = 10."
        );
        Page.Table(
            ["design", "true effects", "sound: equal variances", "γ = 6", "γ = 3", "off by 5", "by 20"],
            Layouts.Select(layout =>
                (string[])
                    [
                        layout.Name,
                        string.Join(", ", layout.Effects.Values.Select(own => own[0])),
                        .. new double?[] { null, 6, 3 }.Select(gamma => Page.Percent(Warned(layout, gamma, DataSets))),
                        .. ((double[])[5, 20]).Select(shift => Page.Percent(Warned(layout, 10, DataSets / 5, shift))),
                    ]
            )
        );
        Page.Text("## Results with known errors");
        Page.Text(
            $"The errors run from 0.4 to 2.5. Coverage of 95% intervals in % of {DataSets:N0} data sets. "
                + "The usual interval of a new laboratory's true value is ± t√(τ² + se²) on k − 2 df "
                + "(Higgins, Thompson and Spiegelhalter 2009), with the model's error."
        );
        Page.Table(
            [
                "laboratories",
                "τ",
                "τ's interval",
                "a new laboratory",
                "the usual interval",
                "our median width over the usual",
            ],
            from labs in (int[])[4, 8, 20]
            from tau in (double[])[0.3, 1, 3]
            select OfKnownErrors(labs, tau)
        );
    }

    private static string[] OfKnownErrors(int labs, double tau)
    {
        double[] errors = [.. Enumerable.Range(0, labs).Select(lab => 0.4 * Math.Pow(6.25, lab / (labs - 1.0)))];
        var outcomes = Replication.Run(DataSets, index =>
        {
            var random = new RandomStream(Scenario.Seed, index);
            double[] y = Array.ConvertAll(errors, error => double.Hypot(error, tau) * random.NextNormal());
            var data = DataSource.FromColumns(("lab", Enumerable.Range(0, labs)), ("y", y), ("u", errors));
            var fit = Analysis.Fit(
                new()
                {
                    Formula = "y ~ 1 + (1 | lab)",
                    Data = data,
                    StandardErrors = "u",
                },
                Library.Plain
            );
            var spread = fit.Heterogeneity
                ?? throw new InvalidOperationException("The fit has known errors and effects.");
            double squared = spread.Tau * spread.Tau;
            double usual =
                Tails.CriticalT(0.95, labs - 2)
                * Math.Sqrt(squared + (1 / errors.Sum(error => 1 / (squared + (error * error)))));
            double ours = spread.PredictionUpper - fit.Coefficients[0].Estimate ?? 0;
            double miss = Math.Abs((tau * random.NextNormal()) - fit.Coefficients[0].Estimate);
            return (
                Holds: (bool[])[spread.TauLower <= tau && tau <= spread.TauUpper, miss <= ours, miss <= usual],
                Width: ours / usual
            );
        });
        return
        [
            $"{labs}",
            $"{tau}",
            .. Enumerable.Range(0, 3).Select(kind => Page.Percent(outcomes.Average(each => each.Holds[kind] ? 1 : 0))),
            $"{OrderStatistics.Median([.. outcomes.Select(each => each.Width)]):0.00}",
        ];
    }
}
