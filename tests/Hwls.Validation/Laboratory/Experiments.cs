namespace Hwls.Validation.Laboratory;

/// <summary>The kinds of design that laboratories run.</summary>
internal static class Experiments
{
    private const string NewGroup = "new";

    /// <summary>Standards in equal ratios from 1 up, whose deviation grows as the dose to a power.</summary>
    /// <param name="days">If above 0, the whole series is run on each of so many days, which are the groups.</param>
    public static Experiment Dilution(
        int levels,
        int replicates,
        double fold,
        double power,
        bool blank = false,
        int days = 0
    )
    {
        double[] doses = [.. Enumerable.Range(0, levels).Select(level => Math.Pow(fold, level / (levels - 1.0)))];
        Reading At(double dose, string group) => new([dose], group, 0.1 * Math.Pow(Math.Max(dose, 0.5), power));
        var readings =
            from day in Enumerable.Range(0, Math.Max(days, 1))
            from dose in blank ? doses.Prepend(0) : doses
            from replicate in Enumerable.Range(0, replicates)
            select At(dose, days > 0 ? $"{day}" : $"{dose}");
        string errors = power switch
        {
            0 => "constant",
            0.5 => "counting",
            1 => "relative",
            _ => $"power {power:0.00}",
        };
        string name = $"{levels} × {replicates}{(blank ? " and blanks" : "")}{(days > 0 ? $" on {days} days" : "")}";
        return new(
            "dilution series",
            $"{name}, {fold:N0}-fold, {errors}",
            [.. readings],
            [0.1, 2],
            At(0.9 * fold, NewGroup)
        )
        {
            AllIsWell = power == 0,
        };
    }

    /// <summary>Evenly spaced doses, whose deviation grows along a line to so many times the first.</summary>
    public static Experiment Line(int levels, int replicates, double growth)
    {
        Reading At(double dose, string group) => new([dose], group, 1 + ((growth - 1) * dose));
        var readings =
            from level in Enumerable.Range(0, levels)
            from replicate in Enumerable.Range(0, replicates)
            select At(level / (levels - 1.0), $"{level}");
        return new(
            "even doses",
            $"line {levels} × {replicates}, sd × {growth:0.#}",
            [.. readings],
            [1, 30],
            At(0.93, NewGroup)
        )
        {
            AllIsWell = growth == 1,
        };
    }

    /// <summary>Laboratories that measure one material.</summary>
    public static Experiment CommonMean(params int[] sizes)
    {
        var readings = sizes.SelectMany((size, group) => Enumerable.Repeat(new Reading([], $"{group}", 1), size));
        string name =
            $"mean {sizes.Length} × {(sizes.Min() == sizes.Max() ? $"{sizes[0]}" : $"{sizes.Min()}–{sizes.Max()}")}";
        return new("common mean", name, [.. readings], [7], new([], "0", 1)) { AllIsWell = true };
    }

    /// <summary>Two arms with a mean each. The second arm's deviation is so many times the first's.</summary>
    public static Experiment TwoArms(int first, int second, double ratio)
    {
        Reading control = new([0], "control", 1);
        Reading treated = new([1], "treated", ratio);
        Reading[] readings = [.. Enumerable.Repeat(control, first), .. Enumerable.Repeat(treated, second)];
        return new("two arms", $"arms of {first} and {second}, sd × {ratio:0.##}", readings, [10, 2], treated)
        {
            AllIsWell = ratio == 1,
        };
    }

    /// <summary>
    /// A level for each of some kinds and one slope. The last kind's deviation is so many times the first's.
    /// </summary>
    /// <param name="grouped">Whether the kinds are named as the groups. If not, every row is one.</param>
    public static Experiment FactorAndCovariate(int[] sizes, double ratio, bool grouped)
    {
        int kinds = sizes.Length;
        Reading At(int kind, double covariate, string row) =>
            new(
                [.. Enumerable.Range(1, kinds - 1).Select(other => other == kind ? 1.0 : 0), covariate],
                grouped ? $"{kind}" : row,
                Math.Pow(ratio, kind / (kinds - 1.0))
            );

        // The kinds' covariates overlap, and differ in their means.
        var readings =
            from kind in Enumerable.Range(0, kinds)
            from row in Enumerable.Range(0, sizes[kind])
            select At(kind, kind + (10 * (row + 0.5) / sizes[kind]), $"{kind}/{row}");
        string name = $"kinds of {string.Join(", ", sizes)}, sd × {ratio:0.##}, {(grouped ? "grouped" : "ungrouped")}";
        double[] truth = [10, .. Enumerable.Range(1, kinds - 1).Select(kind => 2.0 * kind), 1];
        return new("factor and covariate", name, [.. readings], truth, At(kinds - 1, kinds + 8, NewGroup))
        {
            AllIsWell = ratio == 1,
        };
    }

    /// <summary>
    /// Every treatment once on each day, with the days as the groups. The last one's deviation is so many times the
    /// first's.
    /// </summary>
    public static Experiment TreatmentsByDay(int treatments, int days, double ratio)
    {
        Reading At(int treatment, string day) =>
            new(
                [.. Enumerable.Range(1, treatments - 1).Select(other => other == treatment ? 1.0 : 0)],
                day,
                1 + ((ratio - 1) * treatment / (treatments - 1))
            );
        var readings =
            from day in Enumerable.Range(0, days)
            from treatment in Enumerable.Range(0, treatments)
            select At(treatment, $"{day}");
        double[] truth = [10, .. Enumerable.Range(1, treatments - 1).Select(treatment => 50.0 * treatment)];
        string name = $"{treatments} treatments on {days} days, sd × {ratio:0.#}";
        return new("treatments by day", name, [.. readings], truth, At(treatments - 1, NewGroup))
        {
            AllIsWell = ratio == 1,
        };
    }

    /// <summary>
    /// The same, read to a step of so many of its smallest deviations. Ties are then rightly warned of.
    /// </summary>
    public static Experiment Rounded(this Experiment exact, double step) =>
        exact with
        {
            Family = "rounded readings",
            Name = $"{exact.Name}, read to {step:0.##} sd",
            Resolution = step * exact.Readings.Min(reading => reading.Deviation),
            AllIsWell = exact.AllIsWell && step <= 0.1,
        };

    /// <summary>The same, with only the last groups rounded, as when laboratories report different digits.</summary>
    public static Experiment PartlyRounded(this Experiment exact, double step, int groups) =>
        exact.Rounded(step) with
        {
            Family = "mixed digits",
            Name = $"{exact.Name}, {groups} read to {step:0.##} sd",
            RoundedGroups = exact.Readings.Select(reading => reading.Group).Distinct().TakeLast(groups).ToHashSet(),
        };
}
