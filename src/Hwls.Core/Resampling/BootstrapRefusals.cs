using Hwls.Core.Fitting;

namespace Hwls.Core.Resampling;

/// <summary>What can be seen to fail before any replicate is run.</summary>
internal static class BootstrapRefusals
{
    public static void RequireFeasible(DataSet data, BootstrapOptions options)
    {
        string scheme = Phrases.Kebab(options.Scheme ?? default);
        if (options.Scheme == BootstrapScheme.Parametric)
        {
            RefusalException.RequireOption(
                data.Source.Effects is not null,
                "bootstrap.scheme",
                "other than 'parametric', which draws random effects, unless a linear "
                    + "formula has a term such as (1 | day)"
            );
            RefusalException.RequireOption(
                data.Source.Nonlinear is null,
                "bootstrap.scheme",
                "'wild-group' or 'group' for a curve with effects, and one of its groupings must hold the others"
            );
            return;
        }

        data.Clusters.RequireSome(
            "bootstrap.scheme",
            $"With effects, the '{scheme}' bootstrap",
            "Use the 'parametric' scheme."
        );
        if (options.KeepsGroups && data.Clusters.Count < 2)
        {
            throw RefusalException.NotEstimable(
                "few-groups",
                $"The '{scheme}' bootstrap draws whole groups, and there is only one. "
                    + "Check 'group', or use the 'wild' scheme."
            );
        }

        if (!options.KeepsGroups && data.Source.Effects is not null)
        {
            throw RefusalException.InvalidOption(
                "bootstrap.scheme",
                $"The '{scheme}' bootstrap draws rows apart from their group, and so loses the random effects. "
                    + "Use the 'wild-group' or 'group' scheme."
            );
        }

        if (options.Scheme is BootstrapScheme.Pairs or BootstrapScheme.Residual && data.Source.IsSummarised)
        {
            throw RefusalException.InvalidOption(
                "bootstrap.scheme",
                $"The '{scheme}' bootstrap draws single readings, which 'summary' does not give. "
                    + "Use the 'wild', 'wild-group' or 'group' scheme, or send the readings."
            );
        }

        if (options.Scheme == BootstrapScheme.Pairs && data.Groups.Count == data.RowCount)
        {
            throw RefusalException.NotEstimable(
                "small-groups",
                "The 'pairs' bootstrap draws rows within groups, and every group has one row. "
                    + "Use the 'group' or 'wild' scheme."
            );
        }

        if (options.NeedsJackknife)
        {
            Jackknife.RequireFeasible(data);
        }
    }
}
