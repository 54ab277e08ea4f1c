using Hwls.Core.Fitting;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling;

/// <summary>Fits the replicates from <paramref name="first"/> on, as many as there are lanes.</summary>
internal delegate IErrorRefitter ReplicateBatch(int first);

/// <summary>A scheme applied to a fit. A replicate depends only on the seed and its number.</summary>
internal sealed class Resampler
{
    private readonly FittedModel fit;
    private readonly BootstrapScheme scheme;
    private readonly long seed;
    private readonly Func<IErrorRefitter> createRefitter;

    // Random numbers are dealt to the rows in this order, which follows from their values, so the data's own order
    // changes nothing.
    private readonly int[] order;

    // The same rows group by group, and the groups by their first row in it. For the schemes that draw them.
    private readonly (int Group, int[] Rows)[] groupsInOrder = [];

    // Wild: the residuals whose signs are drawn. Residual: the pool that is drawn from, and each row's g.
    // Group: the residuals that every replicate has.
    private readonly double[] pool = [];
    private readonly double[] scales = [];
    private readonly DrawnRow[] drawnRows = [];
    private readonly ParametricErrors? parametric;

    public Resampler(FittedModel fit, BootstrapScheme scheme, long seed, RefitNeeds needs)
    {
        this.fit = fit;
        this.scheme = scheme;
        this.seed = seed;
        order = OrderByValue(fit);
        switch (scheme)
        {
            case BootstrapScheme.Wild:
                var silent = new SilentRows(fit, order);
                drawnRows = silent.DrawnInWild;
                pool = silent.WildResiduals;
                break;
            case BootstrapScheme.Residual:
                drawnRows = new SilentRows(fit, order).Rows;
                (pool, scales) = StandardisedResiduals(fit);
                pool = Array.ConvertAll(order, row => pool[row]);
                break;
            case BootstrapScheme.Pairs:
                drawnRows = new SilentRows(fit, order).Rows;
                groupsInOrder = GroupRows(fit.Data.Groups.OfRows(), order);
                break;
            case BootstrapScheme.WildGroup:
                pool = GroupSigns.AdjustedResiduals(fit);
                groupsInOrder = GroupRows(fit.Data.Clusters.OfRows(), order);
                break;
            case BootstrapScheme.Parametric:
                parametric = new(fit, order);
                break;
            case BootstrapScheme.Group:
                pool = new double[fit.Data.RowCount];
                fit.Problem.Residuals(pool);
                groupsInOrder = GroupRows(fit.Data.Clusters.OfRows(), order);
                break;
        }

        createRefitter =
            scheme == BootstrapScheme.Pairs
                ? () => new PlainRefitter(fit.Estimator, fit.Problem.Coefficients, needs)
                : Refitters.Prepare(fit, needs);
    }

    /// <summary>A source of replicates for one thread.</summary>
    public (int Lanes, ReplicateBatch Fit) Open() => Open(createRefitter());

    /// <summary>The same replicates, by a given refitter.</summary>
    public (int Lanes, ReplicateBatch Fit) Open(IErrorRefitter refitter)
    {
        return (
            refitter.Lanes,
            refitter switch
            {
                ILaneRefitter { DrawsGroups: true } lanes => CountGroups(lanes),
                PlainRefitter plain when scheme is BootstrapScheme.Group or BootstrapScheme.Pairs => ResampleRows(
                    plain
                ),
                _ => ResampleErrors(refitter),
            }
        );
    }

    private ReplicateBatch CountGroups(ILaneRefitter refitter)
    {
        for (int lane = 0; lane < refitter.Lanes; lane++)
        {
            refitter.Load(lane, pool);
        }

        return first =>
        {
            for (int lane = 0; lane < refitter.Lanes; lane++)
            {
                DrawGroups(new RandomStream(seed, (long)first + lane), refitter.GroupsOf(lane));
            }

            refitter.Run();
            return refitter;
        };
    }

    private ReplicateBatch ResampleRows(PlainRefitter refitter) =>
        replicate =>
        {
            refitter.Run(() => DrawRows(new RandomStream(seed, replicate)));
            return refitter;
        };

    private ReplicateBatch ResampleErrors(IErrorRefitter refitter)
    {
        double[] errors = new double[fit.Data.RowCount];
        return first =>
        {
            if (scheme == BootstrapScheme.Wild && drawnRows.Length == 0 && refitter is ILaneRefitter lanes)
            {
                lanes.LoadWild(pool, order, seed, first);
            }
            else
            {
                for (int lane = 0; lane < refitter.Lanes; lane++)
                {
                    DrawErrors(new RandomStream(seed, (long)first + lane), errors);
                    refitter.Load(lane, errors);
                }
            }

            refitter.Run();
            return refitter;
        };
    }

    private static (int Group, int[] Rows)[] GroupRows(int[] groupOfRow, int[] order) =>
        [.. order.GroupBy(row => groupOfRow[row], (group, rows) => (group, rows.ToArray()))];

    private static int[] OrderByValue(FittedModel fit)
    {
        var data = fit.Data;
        double[] means = new double[data.RowCount];
        double[] groupSquares = new double[data.RowCount];
        fit.Problem.Means(means);
        data.Groups.Spread(fit.GroupSquares, groupSquares);
        return
        [
            .. Enumerable
                .Range(0, data.RowCount)
                .OrderBy(row => data.Source.Response[data.SourceRows[row]])
                .ThenBy(row => means[row])
                .ThenBy(data.RootWeight)
                .ThenBy(row => groupSquares[row]),
        ];
    }

    // Davidian, section 11.4: centred, and rescaled to the variance σ̂² that has N − p degrees of freedom.
    private static (double[] Pool, double[] Scales) StandardisedResiduals(FittedModel fit)
    {
        double[] pool = new double[fit.Data.RowCount];
        double[] scales = new double[fit.Data.RowCount];
        fit.Problem.Residuals(pool);
        fit.Problem.Groups.Spread(fit.Problem.Weights, scales);
        for (int row = 0; row < pool.Length; row++)
        {
            scales[row] = 1 / Math.Sqrt(scales[row]);
            pool[row] /= scales[row];
        }

        double variance = Kernels.SumOfSquares(pool) / fit.Data.ResidualDf;
        Kernels.Shift(pool, -Kernels.Mean(pool));
        double centredVariance = Kernels.SumOfSquares(pool) / pool.Length;
        Kernels.Scale(pool, centredVariance > 0 ? Math.Sqrt(variance / centredVariance) : 0);
        return (pool, scales);
    }

    private void DrawErrors(RandomStream random, Span<double> errors)
    {
        if (parametric is not null)
        {
            parametric.Draw(ref random, errors);
            return;
        }

        if (scheme == BootstrapScheme.Residual)
        {
            foreach (int row in order)
            {
                errors[row] = scales[row] * pool[random.NextIndex(pool.Length)];
            }

            DrawNormals(ref random, drawnRows, errors);
            return;
        }

        if (scheme == BootstrapScheme.WildGroup)
        {
            foreach (var (_, rows) in groupsInOrder)
            {
                double sign = GroupSigns.Draw(ref random, groupsInOrder.Length);
                foreach (int row in rows)
                {
                    errors[row] = (sign * pool[row]) + Bend(row, sign);
                }
            }

            return;
        }

        ulong signs = 0;
        for (int rank = 0; rank < order.Length; rank++, signs >>= 1)
        {
            signs = rank % 64 == 0 ? random.NextBits() : signs;
            errors[order[rank]] = BitConverter.UInt64BitsToDouble(
                BitConverter.DoubleToUInt64Bits(pool[order[rank]]) ^ (signs << 63)
            );
        }

        DrawNormals(ref random, drawnRows, errors);
    }

    // A curve's effects are multiplied on its coefficients, and the residuals hold them along its tangent.
    private double Bend(int row, double sign) =>
        fit.Fitter.Curves is { } curves
            ? fit.Data.RootWeight(row)
                * (curves.Mean(row, sign) - curves.Mean(row, 0) - (sign * curves.AlongEffects(row, fit.Data.Source)))
            : 0;

    private static void DrawNormals(ref RandomStream random, DrawnRow[] rows, Span<double> errors)
    {
        foreach (var (row, deviation) in rows)
        {
            errors[row] = deviation * random.NextNormal();
        }
    }

    // Drawing rows within a group can give no error where the rows all say the same.
    private Observations WithErrorsInSilentRows(ref RandomStream random)
    {
        var data = fit.Data;
        if (drawnRows.Length == 0)
        {
            return data.Source;
        }

        double[] response = [.. data.Source.Response];
        foreach (var (row, deviation) in drawnRows)
        {
            response[data.SourceRows[row]] += deviation * random.NextNormal() / data.RootWeight(row);
        }

        return data.Source with
        {
            Response = response,
        };
    }

    private void DrawGroups(RandomStream random, Span<int> chosen)
    {
        foreach (ref int group in chosen)
        {
            group = groupsInOrder[random.NextIndex(groupsInOrder.Length)].Group;
        }
    }

    private DataSet DrawRows(RandomStream random)
    {
        var data = fit.Data;
        var groups = fit.Data.Groups;
        if (scheme == BootstrapScheme.Group)
        {
            int[] chosen = new int[groupsInOrder.Length];
            DrawGroups(random, chosen);
            return data.Clusters.Choose(chosen);
        }

        int[] rows = new int[data.RowCount];
        foreach (var (group, members) in groupsInOrder)
        {
            foreach (ref int row in rows.AsSpan(groups.Range(group)))
            {
                row = data.SourceRows[members[random.NextIndex(members.Length)]];
            }
        }

        return new DataSet(WithErrorsInSilentRows(ref random), rows, groups, data.GroupIds);
    }
}
