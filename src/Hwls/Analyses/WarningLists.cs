namespace Hwls.Analyses;

internal static class WarningLists
{
    /// <summary>Adds one warning for all the items, if there are any.</summary>
    public static void AddFor<T>(
        this List<FitWarning> warnings,
        string code,
        IEnumerable<T> items,
        Func<T[], string> message,
        Func<T, Remedy?>? remedy = null
    )
    {
        if (items.ToArray() is { Length: > 0 } affected)
        {
            warnings.Add(new(code, message(affected)) { Remedy = remedy?.Invoke(affected[0]) });
        }
    }
}
