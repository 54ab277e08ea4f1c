namespace Hwls.Choosing;

/// <summary>
/// Holds the first of auto's choices that has not been refused. The last one's refusal is the request's.
/// </summary>
/// <param name="prepare">Makes a choice ready to run.</param>
internal sealed class StepDown<T>(IEnumerable<Choice> choices, Func<Choice, T> prepare)
    where T : class
{
    private readonly Queue<Choice> left = new(
        choices.DistinctBy(choice => (choice.Model, choice.Estimator, choice.Covariance))
    );
    private string[] notes = [];
    private T? current;

    /// <summary>Does the work with the current choice, or else with the next.</summary>
    public TResult With<TResult>(Func<T, TResult> work)
    {
        while (true)
        {
            try
            {
                current ??= prepare(left.Peek().Because(notes));
                return work(current);
            }
            catch (RefusalException refusal) when (left.Count > 1 && refusal.Kind != RefusalKind.TooLarge)
            {
                var refused = left.Dequeue();
                string note =
                    $"This is a step down from method '{Phrases.Kebab(refused.Estimator.Method ?? default)}' with "
                    + $"{refused.Model}, which was refused: {refusal.Message}";
                notes = notes.Length == 0 ? [note] : notes;
                current = null;
            }
        }
    }
}
