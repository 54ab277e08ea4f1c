using Hwls.Core.Curves;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Curves;
using Hwls.Formulas;
using Hwls.Models;

namespace Hwls.Analyses;

/// <summary>A request's targets and tests, and after them those that its curve brings.</summary>
internal sealed class TargetsAndTests
{
    private const int MostExpressions = 1000;

    private readonly BoundModel model;
    private readonly CoefficientExpressions? expressions;
    private readonly (Target Target, Expression Expression)[] asked = [];
    private readonly Target[] derived;
    private readonly (string Name, Target[] Constraints)[] tests = [];
    private readonly (string Name, Target[] Constraints)[] equalities;

    public TargetsAndTests(AnalysisRequest request, BoundModel model, Limits limits)
    {
        this.model = model;
        var ofCurve = model.Curve is { } curve ? new CurveQuantities(curve, model.Frame) : null;
        Target[] defined = [.. ofCurve?.Derived() ?? []];
        derived = Array.FindAll(defined, target => request.Targets?.ContainsKey(target.Name) != true);
        equalities = [.. ofCurve?.Equalities() ?? []];
        if (request is { Targets: null, Tests: null })
        {
            return;
        }

        var askedTargets = request.Targets ?? [];
        var askedTests = request.Tests ?? [];
        Limits.Require(
            askedTargets.Count + askedTests.Values.Sum(constraints => constraints.Length),
            MostExpressions,
            "targets and test constraints",
            "Split the request."
        );
        RefusalException.RequireOption(
            askedTests.Values.All(constraints => constraints.Length > 0),
            "tests",
            """lists of at least one constraint each, such as {"flat": ["x = 0"]}"""
        );
        expressions = new([.. Target.Coefficients(model.Data), .. ofCurve?.Held() ?? [], .. defined], limits);
        asked = [.. askedTargets.Select(target => expressions.Target(target.Key, target.Value))];
        tests =
        [
            .. askedTests.Select(test =>
                (test.Key, Array.ConvertAll(test.Value, constraint => expressions.Constraint(test.Key, constraint)))
            ),
        ];
    }

    /// <summary>Their intervals' scales are not settled yet.</summary>
    public IReadOnlyList<Target> Targets => field ??= [.. asked.Select(each => each.Target), .. derived];

    public IEnumerable<string> Names =>
        Targets.Select(target => target.Name).Concat(tests.Concat(equalities).Select(test => test.Name));

    public int ConstraintCount => tests.Concat(equalities).Sum(test => test.Constraints.Length);

    /// <summary>The targets, with those that cannot be negative on the log scale.</summary>
    public Target[] TargetsFor(FittedModel fit) =>
        [
            .. asked.Select(each =>
                NeedsLogScale(each.Target, each.Expression, fit)
                    ? each.Target with
                    {
                        Scale = IntervalScale.Logarithmic,
                    }
                    : each.Target
            ),
            .. derived,
        ];

    public TestResponse[] Test(FittedModel fit, List<FitWarning> warnings) =>
        [
            .. tests
                .Select(test => WaldTest.Compute(fit, test.Name, test.Constraints))
                .Concat(equalities.Select(test => TestUnasked(fit, test.Name, test.Constraints, warnings)))
                .Select(TestResponse.Of),
        ];

    // A test that the user did not ask for must not cost them the fit.
    private static WaldTest TestUnasked(FittedModel fit, string name, Target[] constraints, List<FitWarning> warnings)
    {
        try
        {
            return WaldTest.Compute(fit, name, constraints);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.NotEstimable)
        {
            warnings.Add(
                new(
                    "undefined-value",
                    $"Test {Phrases.Quote(name)} is null, since the data or the groups are too few to compare all "
                        + "the levels at once. Compare two at a time in 'tests'."
                )
            );
            return new(name, double.NaN, constraints.Length, double.NaN, double.NaN);
        }
    }

    // Where only the data say that it is positive, the plain interval stands unless it contradicts them.
    private bool NeedsLogScale(Target target, Expression expression, FittedModel fit)
    {
        var plain = fit.Infer(target);
        bool isCompound = expression.Names().Count() > 1;
        var sign = Positivity.Of(expression, part =>
            expressions?.Find(part) is { } quantity ? SignOf(quantity, fit, isCompound) : null
        );
        return plain.Value > 0 && (sign == Sign.Sure || (sign == Sign.Seen && plain.Lower < 0));
    }

    private Sign SignOf(Target quantity, FittedModel fit, bool isCompound)
    {
        var found = fit.Infer(quantity);
        var curve = model.Curve;
        var coefficient = curve?.Layout.All.FirstOrDefault(each => each.Name == quantity.Name);
        bool isPositiveKind = coefficient is not null && curve?.KindOf(coefficient) == ParameterKind.Positive;
        return found switch
        {
            { Value: not > 0 } => Sign.Unknown,
            _ when quantity.Scale.IsLogarithmic || coefficient is { Index: null } || (isPositiveKind && isCompound) =>
                Sign.Sure,
            _ when isPositiveKind || found.Lower > 0 || coefficient?.Bounds.Lower >= 0 => Sign.Seen,
            _ => Sign.Unknown,
        };
    }
}
