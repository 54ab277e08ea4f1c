using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;

namespace Hwls.Service.Fits;

internal sealed class CompareComputation(Analysis analysis, EstimatorRequest[] requests) : Computation
{
    public static ComputeRoute Route { get; } = new("/v1/compare", "compare", "Fit the same data by every method, side by side", typeof(CompareRequest), typeof(CompareResponse), Prepare)
    {
        QueryOptions = FitComputation.AnalysisOptions,
    };

    public override double Seconds { get; } = analysis.Estimators.Sum(analysis.Seconds);

    public override void Rehearse(double seconds) => analysis.RequireSoundDesign(seconds);

    public override Outcome Run(Workers workers)
    {
        analysis.RequireSoundDesign(double.PositiveInfinity);
        return new(new CompareResponse([.. requests.Zip(analysis.Estimators, Fit)]));

        ComparedFitResponse Fit(EstimatorRequest request, Estimator estimator)
        {
            try
            {
                return new(EstimatorChoice.Echo(request), analysis.Run(estimator, workers).Response, null);
            }
            catch (RefusalException refusal)
            {
                return new(EstimatorChoice.Echo(request), null, Problem.Of(refusal));
            }
        }
    }

    private static CompareComputation Prepare(Order order)
    {
        var request = order.Parse<CompareRequest>();
        var estimators = request.Estimators ?? EstimatorChoice.EveryMethod;
        RefusalException.RequireOption(estimators.Length > 0, "estimators", "a list of at least one, or left out for every method");
        return new(new Analysis(request, estimators, order), estimators);
    }
}
