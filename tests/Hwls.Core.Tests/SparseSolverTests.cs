using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Hwls.Core.Tests;

public sealed class SparseSolverTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 36)];

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(70)]
    [InlineData(403)]
    public void The_blocked_factor_solves_and_inverts_as_a_dense_one_does(int crossed)
    {
        const int Days = 40,
            Sites = 8,
            Cells = 900;
        using var cores = Execution.Cores.Allow(2);
        var random = new RandomStream(crossed, 0);
        int[][] cells =
        [
            .. Enumerable
                .Range(0, Cells)
                .Select(cell => (int[])[cell % Days, Days + (cell % Sites), Days + Sites + random.NextIndex(crossed)]),
        ];
        double[][] values = Array.ConvertAll(cells, _ =>
            (double[])[random.NextNormal(), random.NextNormal(), random.NextNormal()]
        );
        var dense = Matrix<double>.Build.DenseIdentity(Days + Sites + crossed);
        var blocked = new BlockedCholesky([.. cells.SelectMany(cell => cell)], 3, Days + Sites, crossed);
        var rows = cells
            .Zip(values, (columns, z) => Vector<double>.Build.DenseOfIndexed(dense.RowCount, columns.Zip(z)))
            .ToArray();
        dense = rows.Aggregate(dense, (sum, row) => sum + row.OuterProduct(row));
        var z = new Numerics.Matrix(Cells, 3);
        Enumerable.Range(0, 3).SelectMany(j => values.Select(row => row[j])).ToArray().CopyTo(z.Values);
        int[] each = [.. Enumerable.Range(0, Cells)];
        double[] forms = new double[Cells];

        blocked.Assemble(each, z);
        blocked.Factorise();
        blocked.Invert();
        blocked.AddInverseForms(each, z, forms);
        double[] solved = [.. rows[0]];
        blocked.Solve(solved);

        var inverse = dense.Inverse();
        Assert.Equal(dense.Cholesky().DeterminantLn, blocked.LogDeterminant, 1e-9);
        Assert.All(solved.Zip(inverse * rows[0]), pair => Assert.Equal(pair.Second, pair.First, 1e-12));
        Assert.All(rows.Zip(forms), pair => Assert.Equal(pair.First * inverse * pair.First, pair.Second, 1e-12));
        Assert.All(Enumerable.Range(0, dense.RowCount), j =>
            Assert.Equal(1 - inverse[j, j], blocked.Complement(j, j), 1e-12)
        );
    }

    // The even seeds have slopes, and every third no true effects, so that D often lies on its boundary.
    [Theory]
    [MemberData(nameof(Seeds))]
    public void With_one_grouping_both_solvers_give_the_same_fit(int seed)
    {
        var random = new RandomStream(seed, 0);
        int[] groups =
        [
            .. Enumerable.Range(0, 7).SelectMany(group => Enumerable.Repeat(group, 5 + random.NextIndex(6))),
        ];
        double[] effects = [.. Enumerable.Range(0, 14).Select(_ => seed % 3 * random.NextNormal())];
        double[] x = Array.ConvertAll(groups, _ => 1 + (4 * random.NextUniform()));
        double[] y =
        [
            .. groups.Zip(x, (group, value) =>
                30 + value + effects[group] + (effects[7 + group] * value / 3) + random.NextNormal()
            ),
        ];
        var plain = DataSet.Linear(y, [("x", x)], [.. groups.Select(group => $"{group}")]);
        var level = EffectTerms.InterceptOf("g", x.Length);
        var terms =
            seed % 2 == 1
                ? level
                : new([new("g", 0..2)], [EffectTerms.Intercept, "x"], [level.Columns[0], x], Partition.OfSizes([2]));
        Estimator estimator = (seed / 12) switch
        {
            0 => new OrdinaryLeastSquares(),
            1 => new GeneralisedLeastSquares { Of = "x" },
            _ => new EmpiricalBayes(),
        };

        foreach (var covariance in (CovarianceType[])[CovarianceType.Model, CovarianceType.Cluster])
        {
            var expected = FittedModel.Fit(plain.WithEffects(terms), estimator, covariance);
            var actual = FittedModel.Fit(
                plain.WithEffects(terms with { Nesting = new(terms.Groupings, [plain.GroupLevels()]) }),
                estimator,
                covariance
            );

            Assert.IsType<SparseFitter>(actual.Fitter);
            foreach (var (first, second) in expected.Coefficients.Zip(actual.Coefficients))
            {
                Assert.Equal(first.Value, second.Value, 1e-5 * first.StandardError);
                Assert.Equal(1, second.StandardError / first.StandardError, 1e-5);
                Assert.Equal(1, second.Df / first.Df, 1e-4);
            }

            Assert.All(expected.RowLeverages().Zip(actual.RowLeverages()), pair =>
                Assert.Equal(pair.First, pair.Second, 1e-5)
            );
            Assert.All(expected.Groupings[0].EffectsOf(3).Zip(actual.Groupings[0].EffectsOf(3)), pair =>
                Assert.Equal(pair.First, pair.Second, 1e-5)
            );
        }
    }
}
