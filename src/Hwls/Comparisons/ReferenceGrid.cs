using Hwls.Core.Numerics;
using Hwls.Models;

namespace Hwls.Comparisons;

/// <summary>
/// Linear functions of the coefficients, over every combination of the factors' levels, with each numeric column at one
/// value. A function weighs each variable's levels or powers apart, so the grid itself is never built.
/// </summary>
internal sealed class ReferenceGrid
{
    private readonly LinearMean mean;
    private readonly Dictionary<Variable, double[]> typical;

    /// <param name="given">Values of numeric columns, by the formula's names for them.</param>
    public ReferenceGrid(LinearMean mean, Frame frame, IReadOnlyDictionary<string, double> given)
    {
        this.mean = mean;
        var numeric = mean.Variables.Where(variable => variable is not Factor).SelectMany(variable => variable.Inputs);
        foreach (var (name, _) in numeric.Where(input => !input.IsFactor).Distinct())
        {
            At[name] = given.TryGetValue(name, out double value) ? value : Kernels.Mean(frame.Numbers(name));
        }

        typical = mean.Variables.ToDictionary(variable => variable, variable => variable.Typical(frame, At));
    }

    public OrderedDictionary<string, double> At { get; } = [];

    /// <summary>A variable that is not finite at those values, if there is one.</summary>
    public Variable? Undefined => mean.Variables.FirstOrDefault(variable => !typical[variable].All(double.IsFinite));

    /// <summary>The mean in these cells, over the levels of the other factors.</summary>
    public double[] MeanOf(params Cell[] cells) =>
        Function([], variable =>
            cells.Select(cell => cell.LevelOf(variable)).OfType<int>().ToArray() is [var level]
                ? Unit(variable, level)
                : typical[variable]
        );

    /// <summary>
    /// The functions that are all 0 if a term does nothing: the hypothesis of type III. They are differences between
    /// the levels of its factors, and the coefficients of its numbers.
    /// </summary>
    public List<double[]> HypothesisOf(ModelTerm term)
    {
        List<Dictionary<Variable, double[]>> choices =
        [
            [],
        ];
        foreach (var (variable, contrasts) in term.Parts)
        {
            bool isDifference = contrasts && variable is Factor;
            var own = Enumerable
                .Range(0, typical[variable].Length)
                .Skip(isDifference ? 1 : 0)
                .Select(place => isDifference ? Less(Unit(variable, place), Unit(variable, 0)) : Unit(variable, place));
            choices =
            [
                .. from weights in own
                from choice in choices
                select new Dictionary<Variable, double[]>(choice) { [variable] = weights },
            ];
        }

        Variable[] needed =
        [
            .. term.Parts.Where(part => part.Contrasts || part.Variable is not Factor).Select(part => part.Variable),
        ];
        var functions = choices.ConvertAll(choice =>
            Function(needed, variable => choice.GetValueOrDefault(variable) ?? typical[variable])
        );

        // Means that stand in for the intercept are tested for being equal, and not for being 0.
        return needed is [] ? [.. functions.Skip(1).Select(function => Less(function, functions[0]))] : functions;
    }

    /// <summary>How that mean changes with a numeric variable.</summary>
    public double[] SlopeOf(Variable number, Cell cell) => Function([number], variable => variable == number ? [1]
            : cell.LevelOf(variable) is { } level ? Unit(variable, level)
            : typical[variable]);

    public static double[] Less(double[] weights, double[] other)
    {
        double[] difference = [.. weights];
        Kernels.AddScaled(difference, -1, other);
        return difference;
    }

    private double[] Unit(Variable variable, int place)
    {
        double[] weights = new double[typical[variable].Length];
        weights[place] = 1;
        return weights;
    }

    // A difference or a slope in a variable leaves nothing of the terms that lack it.
    private double[] Function(Variable[] needed, Func<Variable, double[]> weightsOf)
    {
        Core.Execution.Cancellation.Check();
        List<double> function = mean.HasIntercept ? [needed is [] ? 1 : 0] : [];
        foreach (var term in mean.Terms)
        {
            double[] product = [needed.Except(term.Variables).Any() ? 0 : 1];
            foreach (var (variable, contrasts) in term.Parts)
            {
                double[] weights = weightsOf(variable)[(contrasts && variable is Factor ? 1 : 0)..];
                product = LinearMean.Cross(product, weights, (a, b) => a * b);
            }

            function.AddRange(product);
        }

        return [.. function];
    }
}
