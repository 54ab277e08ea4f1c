using MathNet.Numerics.RootFinding;

namespace Hwls.Core.Prediction;

/// <summary>Brackets the roots of a curve that may turn, have poles, or end.</summary>
internal static class RootSearch
{
    private const int GridIntervals = 64;
    private const int MostSteps = 80;
    private const int MostRetreats = 60;

    /// <summary>Even steps over a range, and geometric ones for standards that span decades.</summary>
    public static double[] Grid(double lowest, double highest) =>
        [
            .. Enumerable
                .Range(0, GridIntervals)
                .Select(i => lowest + ((highest - lowest) * i / GridIntervals))
                .Concat(Enumerable.Range(7, 24).Select(i => lowest + Math.ScaleB(highest - lowest, -i)))
                .Append(highest)
                .Order()
                .Distinct(),
        ];

    /// <summary>The one root of a function that only rises or falls; null unless it plainly crosses on the grid.</summary>
    public static double[]? Bisect(Func<double, double> function, double[] grid)
    {
        (int Index, double Y) low = (0, function(grid[0]));
        (int Index, double Y) high = (grid.Length - 1, function(grid[^1]));
        while (high.Index - low.Index > 1 && Crosses(low.Y, high.Y))
        {
            int middle = (low.Index + high.Index) / 2;
            double value = function(grid[middle]);
            (low, high) = Crosses(low.Y, value) ? (low, (middle, value)) : ((middle, value), high);
        }

        double root = Crosses(low.Y, high.Y)
            ? Refine(function, (grid[low.Index], low.Y), (grid[high.Index], high.Y))
            : double.NaN;
        return double.IsFinite(root) ? [root] : null;
    }

    /// <summary>Every root in a grid's range, in order.</summary>
    public static double[] Within(Func<double, double> function, double[] grid)
    {
        List<(double X, double Y)> points = [.. grid.Select(x => (x, function(x)))];

        // Two roots can hide between neighbours, at a turning point; the parabola through three points finds it.
        for (int i = 1; i < grid.Length - 1; i++)
        {
            var a = points[i - 1];
            var b = points[i];
            var c = points[i + 1];
            double left = (b.Y - a.Y) / (b.X - a.X);
            double right = (c.Y - b.Y) / (c.X - b.X);
            double turn = ((a.X + b.X) / 2) + (left / (left - right) * (c.X - a.X) / 2);
            if (left * right <= 0 && turn > a.X && turn < c.X)
            {
                points.Add((turn, function(turn)));
            }
        }

        points.Sort((a, b) => a.X.CompareTo(b.X));
        var crossings = points.Zip(points.Skip(1), (a, b) => Crosses(a.Y, b.Y) ? Refine(function, a, b) : double.NaN);
        return
        [
            .. crossings
                .Concat(points.Where(point => point.Y == 0).Select(point => point.X))
                .Where(double.IsFinite)
                .Order()
                .Distinct(),
        ];
    }

    /// <summary>
    /// The first root met in growing steps from a point; NaN if the curve ends or runs on without one.
    /// </summary>
    public static double Outwards(Func<double, double> function, double from, double step)
    {
        (double X, double Y) last = (from, function(from));
        bool nearEnd = false;
        for (int tries = 0; tries < (nearEnd ? MostSteps + MostRetreats : MostSteps); tries++)
        {
            (double X, double Y) next = (last.X + step, function(last.X + step));
            if (!double.IsFinite(next.Y))
            {
                step = step / 2;
                nearEnd = true;
            }
            else if (Crosses(last.Y, next.Y))
            {
                return Refine(function, last, next);
            }
            else
            {
                // An exact zero is stepped over: it may be an asymptote that has rounded to the response.
                if (next.Y != 0)
                {
                    last = next;
                }

                if (!nearEnd)
                {
                    step *= 1.4;
                }
            }
        }

        return double.NaN;
    }

    /// <summary>Where a function first rises to 0 along the points; NaN if it is not seen to.</summary>
    public static double FirstRise(Func<double, double> function, IEnumerable<double> points)
    {
        (double X, double Y) last = (double.NaN, double.NaN);
        foreach (double x in points)
        {
            (double X, double Y) next = (x, function(x));
            if (next.Y == 0)
            {
                return x;
            }

            if (next.Y > 0)
            {
                return last.Y < 0 ? Refine(function, last, next) : double.NaN;
            }

            last = next;
        }

        return double.NaN;
    }

    private static bool Crosses(double a, double b) => (a < 0 && b > 0) || (a > 0 && b < 0);

    // NaN at a pole, where the sign changes but the value grows.
    private static double Refine(Func<double, double> function, (double X, double Y) a, (double X, double Y) b)
    {
        double size = Math.Abs(a.Y) + Math.Abs(b.Y);
        double At(double share) => a.X + (share * (b.X - a.X));
        (double Share, double Y) last = (0, a.Y);

        // The ends and the last point are known, and a point of an interval's search is dear.
        double ValueAt(double share)
        {
            last = share == last.Share ? last : (share, share == 1 ? b.Y : function(At(share)));
            return last.Y;
        }

        double Scaled(double share) => ValueAt(share) / size is var value && double.IsNaN(value) ? 0 : value;

        Brent.TryFindRoot(Scaled, 0, 1, 1e-13, 100, out double root);
        return Math.Abs(ValueAt(root)) < 1e-2 * size ? At(root) : double.NaN;
    }
}
