using Hwls.Core.Curves;
using Hwls.Core.Models;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Curves;

/// <summary>A nonlinear right side. Its coefficients are those that are estimated.</summary>
internal sealed class CurveMean : MeanModel
{
    // About what a named curve's logarithm and exponential cost.
    private const int NamedOperations = 8;

    // With more, the doses are measured and not chosen, and few would repeat.
    private const int MostAlikeSets = 4096;

    private readonly ColumnExpression expression;
    private readonly ModelOptions options;

    /// <param name="expression">From <see cref="Compile"/>.</param>
    public CurveMean(CurvePlan plan, ColumnExpression expression, CurveLayout layout, ModelOptions options)
    {
        this.expression = expression;
        this.options = options;
        Plan = plan;
        Form = plan.Named;
        Layout = layout;
        CoefficientNames = [.. layout.Free.Select(coefficient => coefficient.Name)];
        Inputs = [.. expression.Inputs.Union(layout.Factors.SelectMany(factor => factor?.Inputs ?? []))];
    }

    public CurvePlan Plan { get; }

    /// <summary>The named curve as it is fitted, which <see cref="Observe"/> settles.</summary>
    public NamedCurve? Form { get; private set; }

    public CurveLayout Layout { get; }

    public override IReadOnlyList<string> CoefficientNames { get; }

    public override IReadOnlyList<Input> Inputs { get; }

    public override bool HasFactors => options.Vary.Count > 0;

    /// <summary>Checks the expression's names against the table, before any row is read.</summary>
    public static ColumnExpression Compile(CurvePlan plan, Table table)
    {
        if (plan.Symbols.FirstOrDefault(table.Schema.Names.Contains) is { } clash)
        {
            throw RefusalException.Invalid(
                "invalid-formula",
                $"{Phrases.Quote(clash)} is both a parameter in 'start' and a "
                    + $"column of {table.Schema.Title}. Rename the parameter."
            );
        }

        var expression = new ColumnExpression(plan.Expression, ModelPlan.FormulaField, table, plan.Symbols);
        return
            plan.Named is null
            && expression.Inputs.Select(input => input.Name).FirstOrDefault(name => table.Schema.Find(name) is null)
                is { } unknown
            ? throw RefusalException.Invalid(
                "unknown-column",
                $"{Phrases.Quote(unknown)} is neither a column of {table.Schema.Title} nor a "
                    + $"parameter.{Spelling.Suggest(unknown, table.Schema.Names.Concat(plan.Symbols))} If it is "
                    + "a parameter, give it a value in 'start'."
            )
            : expression;
    }

    public override RowMean Bind(Frame frame) => Layout.Bind(InParameters(frame), frame);

    public override RowMean BindFinite(Frame frame)
    {
        if (Plan.Named is { } named)
        {
            Layout.RequireOwnCurves(frame, ReadDoses(named, frame));
        }
        return Bind(frame);
    }

    /// <summary>The mean as a function of one value for each parameter.</summary>
    public RowMean InParameters(Frame frame)
    {
        if (Form is { } named)
        {
            double[] doses = Doses(frame);
            return (row, values, gradient) => named.Mean(doses[row], values, gradient);
        }

        double[][] columns = expression.Read(frame);
        return (row, values, gradient) => expression.Tape.Evaluate(values, columns, row, gradient);
    }

    /// <summary>Those of a named curve.</summary>
    public double[] Doses(Frame frame) => expression.Evaluate(frame);

    public override Observations Observe(Frame frame, double[] response, double[]? weights)
    {
        double[] start = [.. Layout.Free.Select(coefficient => coefficient.Start ?? 0)];
        var mean = new NonlinearMean(Bind(frame), start, Plan.Named is null ? expression.Tape.Length : NamedOperations)
        {
            FirstAlike = AlikeRows.Find(frame.RowCount, ColumnsRead(frame), MostAlikeSets),
            Limits = options.Bounds.Count > 0 ? [.. Layout.Free.Select(coefficient => coefficient.Bounds)] : [],
            Scales =
            [
                .. Layout.Free.Select(each => new IntervalScale(KindOf(each) == ParameterKind.Dose, each.Bounds)),
            ],
        };
        var observations = new Observations(response, CoefficientNames, []) { Nonlinear = mean, Weights = weights };
        if (Plan.Named is not { } named)
        {
            RequireDefinable(frame);
            return observations;
        }

        double[] doses = ReadDoses(named, frame);
        (Form, var chosen) = CurveForms.Choose(named, options, doses, InForm);
        return chosen;

        Observations InForm(NamedCurve form)
        {
            var bound = Layout.Bind((row, values, gradient) => form.Mean(doses[row], values, gradient), frame);
            var search = new NamedStart(form, Layout, frame, doses, options);
            return observations with { Nonlinear = search.Prepare(mean with { Evaluate = bound }, response, weights) };
        }
    }

    public ParameterKind KindOf(CurveCoefficient coefficient) => Plan.Parameters[coefficient.Parameter].Kind;

    private double[][] ColumnsRead(Frame frame)
    {
        var levels = Layout.Factors.OfType<Factor>().Select(factor => factor.LevelsOf(frame));
        return
        [
            .. Plan.Named is null ? expression.Read(frame) : [expression.Evaluate(frame)],
            .. levels.Select(codes => Array.ConvertAll(codes, code => (double)code)),
        ];
    }

    private double[] ReadDoses(NamedCurve named, Frame frame)
    {
        double[] doses = RequireFinite(expression.Evaluate(frame), $"{expression}", frame);
        return Enumerable.Range(0, doses.Length).Where(row => doses[row] < 0).ToArray() is [_, ..] negative
            ? throw RefusalException.NotEstimable(
                "negative-dose",
                $"The dose {Phrases.Quote($"{expression}")} is negative at {frame.NameRows(negative)} of "
                    + $"{frame.Table.Schema.Title}, and {named.Name}() needs 0 or more. If the "
                    + "column holds logarithms, "
                    + $"write {named.Name}(10^{expression}); otherwise correct those rows, or leave them out."
            )
            : doses;
    }

    // Rows at which the curve stays undefined, while other values define it elsewhere, are at fault and the start is
    // not.
    private void RequireDefinable(Frame frame)
    {
        var mean = InParameters(frame);
        double[] values = [.. Plan.Parameters.Select((_, parameter) => Layout.Of(parameter).First().Start ?? 0)];
        double[] factors = [1, 0.013, 71, -1, -0.013, -71];
        double[][] trials =
        [
            values,
            .. factors.Select(factor => Array.ConvertAll(values, value => factor * (value == 0 ? 1 : value))),
        ];
        int[] hopeless = [.. Enumerable.Range(0, frame.RowCount).Where(IsHopeless)];
        if (hopeless.Length > 0 && hopeless.Length < frame.RowCount)
        {
            throw NotFinite(expression.NonFinitePart(frame, hopeless[0], values), frame, hopeless);
        }

        bool IsHopeless(int row)
        {
            Core.Execution.Cancellation.Check();
            return Array.TrueForAll(trials, trial => !double.IsFinite(mean(row, trial, [])));
        }
    }
}
