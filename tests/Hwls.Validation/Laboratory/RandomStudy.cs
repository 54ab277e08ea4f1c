using Hwls.Core.Numerics;

namespace Hwls.Validation.Laboratory;

/// <summary>
/// The independent test: designs drawn at random, from a seed that was fixed after all tuning. Never tune on it.
/// </summary>
internal sealed class RandomStudy
{
    private const long Seed = 20_261_222;
    private const int Designs = 150;
    private const int DataSets = 4000;

    private RandomStream random = new(Seed, 0);

    public static void Print()
    {
        var study = new RandomStudy();
        Experiment[] experiments = [.. Enumerable.Range(0, Designs).Select(_ => study.Next())];
        Page.Text("# Designs drawn at random");
        PerformancePage.Print(
            [.. experiments.Select((experiment, index) => experiment.Study(DataSets, Seed + 1 + index))],
            DataSets
        );
    }

    private Experiment Next()
    {
        var experiment = random.NextIndex(5) switch
        {
            0 => Dilution(days: OneIn(4) ? Whole(2, 15) : 0),
            1 => Experiments.Line(Whole(6, 30), Whole(1, 6), OneIn(2) ? 1 : Geometric(1, 50)),
            2 => Experiments.CommonMean(Sizes(Whole(5, 30), 1, Whole(2, 8))),
            3 => Experiments.TwoArms(Whole(2, 12), Whole(2, 30), OneIn(3) ? 1 : Geometric(0.2, 5)),
            _ => Experiments.FactorAndCovariate(
                Sizes(Whole(2, 5), 3, 20),
                OneIn(3) ? 1 : Geometric(0.25, 4),
                grouped: !OneIn(3)
            ),
        };
        if (OneIn(2))
        {
            double gamma = Math.Round(Geometric(2, 10), 1);
            experiment = experiment with { Gamma = gamma, Name = $"{experiment.Name}, γ = {gamma}" };
        }

        if (OneIn(4))
        {
            experiment = experiment with { Errors = ErrorLaw.StudentT(5), Name = $"{experiment.Name}, t errors" };
        }

        if (experiment.Family == "common mean" && OneIn(4))
        {
            return experiment.PartlyRounded(Geometric(1, 5), groups: Whole(1, 4));
        }

        return OneIn(6) ? experiment.Rounded(Geometric(0.1, 1.5)) : experiment;
    }

    private Experiment Dilution(int days) =>
        Experiments.Dilution(
            levels: Whole(5, 10),
            replicates: Whole(1, days > 0 ? 2 : 4),
            fold: Geometric(30, 3000),
            power: OneIn(3) ? 0 : 1.1 * random.NextUniform(),
            blank: OneIn(3),
            days
        );

    private bool OneIn(int cases) => random.NextIndex(cases) == 0;

    private int Whole(int least, int most) => least + random.NextIndex(most - least + 1);

    private double Geometric(double least, double most) => least * Math.Pow(most / least, random.NextUniform());

    private int[] Sizes(int count, int least, int most) =>
        [.. Enumerable.Range(0, count).Select(_ => Whole(least, most))];
}
