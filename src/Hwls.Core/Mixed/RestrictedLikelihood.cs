using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// Minus twice the restricted log-likelihood, log|V| + log|X'V⁻¹X| + φ(r'V⁻¹r), with its exact derivatives in D along
/// the solver's axes. φ(R) is R if the variances within groups are known, and (N − p) log R with their scale profiled.
/// </summary>
internal sealed class RestrictedLikelihood
{
    private readonly MixedSolver solver;
    private readonly int p;
    private readonly int q;

    // By group, 2BB' + 2φ'uu' − A.
    private readonly Matrix bends;

    // By pair of axes, the sums over groups of B_a B_b' + B_b B_a' and of B_a u_b + B_b u_a.
    private readonly Matrix overlaps;
    private readonly Matrix shifts;

    public RestrictedLikelihood(MixedSolver solver)
    {
        this.solver = solver;
        p = solver.Blocks.CoefficientCount;
        q = solver.Blocks.EffectCount;
        Scores = new(solver);
        bends = new(solver.Blocks.Groups.Count, q * q);
        overlaps = new(p * p, q * (q + 1) / 2);
        shifts = new(p, q * (q + 1) / 2);
        Gradient = new(q, q);
    }

    public bool ScaleIsKnown { get; set; }

    public int ResidualDf => solver.Blocks.Groups.Rows - p;

    /// <summary>What V must be multiplied by to give the covariance. It is 1/φ'.</summary>
    public double Scale => ScaleIsKnown ? 1 : solver.Squares / ResidualDf;

    public EffectScores Scores { get; }

    public Matrix Gradient { get; }

    public double Evaluate()
    {
        solver.Solve();
        return solver.LogDeterminants + (ScaleIsKnown ? solver.Squares : ResidualDf * Math.Log(solver.Squares));
    }

    /// <summary>At the latest evaluation.</summary>
    /// <param name="expected">Whether to prepare <see cref="Information"/>, and not <see cref="Hessian"/>.</param>
    public void Differentiate(bool expected = false)
    {
        Scores.Update();
        for (int a = 0; a < q; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                Gradient[a, b] = Scores.Unfitted(a, b) - (Kernels.Dot(Scores.U(a), Scores.U(b)) / Scale);
                Gradient[b, a] = Gradient[a, b];
                FindBend(a, b, expected);
                SumOverGroups(a, b);
            }
        }
    }

    /// <summary>The second derivative along e_a e_b' + e_b e_a' and e_c e_d' + e_d e_c', for a ≥ b and c ≥ d.</summary>
    public double Hessian(int a, int b, int c, int d)
    {
        double ofShifts = 2 * Kernels.Dot(Shift(a, b), Shift(c, d)) / Scale;
        double first = 2 * Kernels.Dot(Scores.U(a), Scores.U(b)) / Scale;
        double second = 2 * Kernels.Dot(Scores.U(c), Scores.U(d)) / Scale;
        return Traces(a, b, c, d) - ofShifts - (ScaleIsKnown ? 0 : first * second / ResidualDf);
    }

    /// <summary>The mean of that second derivative.</summary>
    public double Information(int a, int b, int c, int d) =>
        -Traces(a, b, c, d) - (ScaleIsKnown ? 0 : 4 * Scores.Unfitted(a, b) * Scores.Unfitted(c, d) / ResidualDf);

    /// <summary>
    /// How fast X'V⁻¹X falls, in the coordinates where it is the identity, as D moves in the same way.
    /// </summary>
    public Span<double> Overlap(int a, int b) => overlaps.Column(Pair(a, b));

    /// <summary>How fast Tβ falls as D moves along e_a e_b' + e_b e_a'.</summary>
    public Span<double> Shift(int a, int b) => shifts.Column(Pair(a, b));

    private static int Pair(int a, int b) => (a * (a + 1) / 2) + b;

    private double Traces(int a, int b, int c, int d) =>
        Trace(a, b, c, d)
        + Trace(b, a, c, d)
        + Trace(a, b, d, c)
        + Trace(b, a, d, c)
        - Kernels.Dot(Overlap(a, b), Overlap(c, d));

    private double Trace(int a, int b, int c, int d) => Kernels.Dot(Scores.A(d, a), bends.Column((b * q) + c));

    private void FindBend(int a, int b, bool expected)
    {
        var bend = bends.Column((a * q) + b);
        Kernels.Multiply(bend, Scores.U(a), Scores.U(b));
        Kernels.Scale(bend, expected ? 0 : 1 / Scale);
        for (int j = 0; j < p; j++)
        {
            Kernels.AddProducts(bend, Scores.B(a, j), Scores.B(b, j));
        }

        Kernels.Scale(bend, 2);
        Kernels.AddScaled(bend, -1, Scores.A(a, b));
        bend.CopyTo(bends.Column((b * q) + a));
    }

    private void SumOverGroups(int a, int b)
    {
        var overlap = Overlap(a, b);
        for (int j = 0; j < p; j++)
        {
            Execution.Cancellation.Check();
            Shift(a, b)[j] = Kernels.Dot(Scores.B(a, j), Scores.U(b)) + Kernels.Dot(Scores.B(b, j), Scores.U(a));
            for (int l = 0; l <= j; l++)
            {
                double sum = Kernels.Dot(Scores.B(a, j), Scores.B(b, l)) + Kernels.Dot(Scores.B(b, j), Scores.B(a, l));
                overlap[(j * p) + l] = sum;
                overlap[(l * p) + j] = sum;
            }
        }
    }
}
