namespace Hwls.Core.Simulation;

/// <summary>A simulated quantity and its Monte Carlo error.</summary>
internal readonly record struct Figure(double Value, double Error)
{
    public Figure Times(double factor) => new(Value * factor, Error * factor);

    public Figure SquareRoot() => new(Math.Sqrt(Value), Value == 0 ? 0 : Error / (2 * Math.Sqrt(Value)));

    public Figure Over(Figure divisor) =>
        new(Value / divisor.Value, double.Hypot(Error, Value * divisor.Error / divisor.Value) / divisor.Value);
}

/// <summary>The sums behind a mean and its standard error.</summary>
internal struct RunningMean
{
    private double count;
    private double sum;
    private double squares;

    public readonly Figure Figure =>
        new(sum / count, Math.Sqrt(Math.Max(0, squares - (sum * sum / count)) / (count * (count - 1))));

    public void Add(double value)
    {
        count++;
        sum += value;
        squares += value * value;
    }

    public void Add(RunningMean other)
    {
        count = count + other.count;
        sum = sum + other.sum;
        squares = squares + other.squares;
    }
}

/// <summary>
/// How far an estimate falls from the truth, and how often its interval covers. Values are added in the truth's natural
/// unit.
/// </summary>
internal struct Accuracy
{
    private RunningMean error;
    private RunningMean squaredError;
    private RunningMean covered;
    private RunningMean width;

    public readonly Figure Bias => error.Figure;

    public readonly Figure Rmse => squaredError.Figure.SquareRoot();

    public readonly Figure Variance =>
        squaredError.Figure with
        {
            Value = squaredError.Figure.Value - (Bias.Value * Bias.Value),
        };

    public readonly Figure Coverage => covered.Figure;

    public readonly Figure Width => width.Figure;

    public void AddError(double value)
    {
        error.Add(value);
        squaredError.Add(value * value);
    }

    /// <summary>An interval that does not exist does not cover.</summary>
    public void AddInterval(double distance, double margin)
    {
        covered.Add(Math.Abs(distance) <= margin ? 1 : 0);
        if (double.IsFinite(margin))
        {
            width.Add(2 * margin);
        }
    }

    public void Add(Accuracy other)
    {
        error.Add(other.error);
        squaredError.Add(other.squaredError);
        covered.Add(other.covered);
        width.Add(other.width);
    }
}
