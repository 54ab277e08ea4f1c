using System.Runtime.CompilerServices;
using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>Which second derivatives to prepare.</summary>
internal enum Curvature
{
    /// <summary>Any that will do for a step of the search.</summary>
    Rough,
    Observed,
    Expected,
}

/// <summary>
/// Minus twice the restricted log-likelihood, log|V| + log|X'V⁻¹X| + φ(r'V⁻¹r), with its derivatives in D along D's own
/// axes. φ(R) is R if the variances within groups are known, and (N − p) log R with their scale profiled. Entry (a, b)
/// stands for the direction e_a e_b' + e_b e_a'. A solver supplies, by level, B = Z'V⁻¹XT⁻¹ and u = Z'V⁻¹r.
/// </summary>
internal abstract class RestrictedLikelihood
{
    private readonly int p;

    // By entry, the sums over levels of B_a B_b' + B_b B_a' and of B_a u_b + B_b u_a.
    private readonly Matrix overlaps;
    private readonly Matrix shifts;
    private readonly Matrix reaches;
    private readonly Matrix scoreProducts;
    private readonly (int Start, int Count)[] levels;
    private bool hasScores;

    /// <param name="blocks">Runs of axes. Effects in different runs are uncorrelated.</param>
    /// <param name="levels">By axis, where its levels stand among the rows of <see cref="Scores"/>.</param>
    protected RestrictedLikelihood(IMixedSolver solver, Partition blocks, int rows, Range[] levels, int scoreRows)
    {
        this.levels = Array.ConvertAll(levels, range => range.GetOffsetAndLength(scoreRows));
        Solver = solver;
        Blocks = blocks;
        p = solver.Position.Length;
        ResidualDf = rows - p;
        Entries =
        [
            .. from block in Enumerable.Range(0, blocks.Count)
            from row in blocks.RowsOf(block)
            from column in blocks.RowsOf(block)
            where column <= row
            select (row, column),
        ];
        int q = blocks.Rows;
        overlaps = new(p * p, q * (q + 1) / 2);
        shifts = new(p, q * (q + 1) / 2);
        reaches = new(q, q);
        scoreProducts = new(q, q);
        Gradient = new(q, q);
        Scores = new(scoreRows, p + 1);
    }

    public IMixedSolver Solver { get; }

    public Partition Blocks { get; }

    /// <summary>The entries of D that are estimated.</summary>
    public (int Row, int Column)[] Entries { get; }

    public bool ScaleIsKnown { get; set; }

    public int ResidualDf { get; }

    /// <summary>What V must be multiplied by to give the covariance. It is 1/φ'.</summary>
    public double Scale => ScaleIsKnown ? 1 : Solver.Squares / ResidualDf;

    public Matrix Gradient { get; }

    /// <summary>By effect, [B u].</summary>
    protected Matrix Scores { get; }

    public virtual double Evaluate()
    {
        hasScores = false;
        Solver.Solve();
        return Solver.LogDeterminants + (ScaleIsKnown ? Solver.Squares : ResidualDf * Math.Log(Solver.Squares));
    }

    /// <summary>Brings <see cref="B"/>, <see cref="U"/> and <see cref="Reach"/> to the latest evaluation.</summary>
    public void UpdateScores()
    {
        if (!hasScores)
        {
            FindScores();
            hasScores = true;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> B(int axis, int coefficient) =>
        Scores.Column(coefficient, levels[axis].Start, levels[axis].Count);

    public Span<double> U(int axis) => B(axis, p);

    /// <summary>Z'V⁻¹Z, summed over the levels.</summary>
    public double Reach(int axis, int other) => reaches[axis, other];

    /// <summary>About one standard error of an entry of D.</summary>
    public double EntryUnit(int a, int b) => 1 / Math.Sqrt(Reach(a, a)) * Math.Sqrt(U(a).Length / Reach(b, b));

    /// <summary>Z'PZ, summed over the levels: what they say of the effects once the coefficients are fitted.</summary>
    public double Unfitted(int axis, int other)
    {
        double sum = Reach(axis, other);
        for (int j = 0; j < p; j++)
        {
            sum -= Kernels.Dot(B(axis, j), B(other, j));
        }

        return sum;
    }

    /// <summary>Σuu' for an entry, on the scale of <see cref="Unfitted"/>, which is its mean.</summary>
    public double ScoreProduct(int a, int b) => scoreProducts[a, b];

    /// <summary>At the latest evaluation.</summary>
    public void Differentiate(Curvature curvature)
    {
        UpdateScores();
        foreach (var (a, b) in Entries)
        {
            scoreProducts[a, b] = Kernels.Dot(U(a), U(b)) / Scale;
            Gradient[a, b] = Reach(a, b) - SumOverLevels(a, b) - ScoreProduct(a, b);
            Gradient[b, a] = Gradient[a, b];
        }

        PrepareTraces(curvature);
    }

    /// <summary>The second derivative along two entries, with the scale held.</summary>
    public double HeldHessian(int a, int b, int c, int d) =>
        Traces(a, b, c, d) - (2 * Kernels.Dot(Shift(a, b), Shift(c, d)) / Scale);

    /// <summary>Its mean, tr(PV_ePV_f).</summary>
    public double HeldInformation(int a, int b, int c, int d) => -Traces(a, b, c, d);

    /// <summary>The second derivative of the objective.</summary>
    public double Hessian(int a, int b, int c, int d) =>
        HeldHessian(a, b, c, d) - (ScaleIsKnown ? 0 : 4 * ScoreProduct(a, b) * ScoreProduct(c, d) / ResidualDf);

    /// <summary>Its mean.</summary>
    public double Information(int a, int b, int c, int d) =>
        HeldInformation(a, b, c, d) - (ScaleIsKnown ? 0 : 4 * Unfitted(a, b) * Unfitted(c, d) / ResidualDf);

    /// <summary>How fast X'V⁻¹X falls along an entry, in the coordinates where it is the identity.</summary>
    public Span<double> Overlap(int a, int b) => overlaps.Column(Pair(a, b));

    /// <summary>How fast Tβ falls along an entry.</summary>
    public Span<double> Shift(int a, int b) => shifts.Column(Pair(a, b));

    protected static int Pair(int a, int b) => (a * (a + 1) / 2) + b;

    protected void SetReach(int a, int b, double reach)
    {
        reaches[a, b] = reach;
        reaches[b, a] = reach;
    }

    /// <summary>Fills <see cref="Scores"/>, and sets the reaches.</summary>
    protected abstract void FindScores();

    protected abstract void PrepareTraces(Curvature curvature);

    /// <summary>−tr(PV_ePV_f), plus 2y'PV_eV⁻¹V_fPy over the scale unless the curvature is the expected one.</summary>
    protected abstract double Traces(int a, int b, int c, int d);

    // Returns the trace of ΣB_aB_b'.
    private double SumOverLevels(int a, int b)
    {
        var overlap = Overlap(a, b);
        var shift = Shift(a, b);
        double trace = 0;
        for (int j = 0; j < p; j++)
        {
            Cancellation.Check();
            shift[j] = SumBothWays(a, b, j, p);
            for (int l = 0; l <= j; l++)
            {
                double sum = SumBothWays(a, b, j, l);
                overlap[(j * p) + l] = sum;
                overlap[(l * p) + j] = sum;
            }

            trace += overlap[(j * p) + j] / 2;
        }

        return trace;
    }

    private double SumBothWays(int a, int b, int j, int l)
    {
        double sum = Kernels.Dot(B(a, j), B(b, l));
        return sum + (a == b || j == l ? sum : Kernels.Dot(B(b, j), B(a, l)));
    }
}
