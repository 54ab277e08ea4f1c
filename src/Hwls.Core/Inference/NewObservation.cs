namespace Hwls.Core.Inference;

/// <summary>
/// An observation yet to be made: its fitted mean and row of the design, its group if that was in the data, and its
/// covariates by name.
/// </summary>
internal readonly record struct NewObservation(
    double Mean,
    double[] Predictors,
    int? Group,
    Func<string, double> Covariate
);
