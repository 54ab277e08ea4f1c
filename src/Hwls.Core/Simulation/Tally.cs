using Hwls.Core.Execution;

namespace Hwls.Core.Simulation;

/// <summary>What one estimator did over a run of replicates.</summary>
internal sealed class Tally(int quantities)
{
    public Accuracy[] Accuracies { get; } = new Accuracy[quantities];

    public List<int> StepCounts { get; } = [];

    public int Failed { get; private set; }

    public int NotConverged { get; set; }

    public string? FirstFailure { get; private set; }

    public void AddFailure(RefusalException refusal)
    {
        Failed++;
        FirstFailure = FirstFailure ?? refusal.Message;
    }

    public void AddSteps(int steps, int count = 1)
    {
        while (StepCounts.Count <= steps)
        {
            StepCounts.Add(0);
        }

        StepCounts[steps] += count;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteValues<Accuracy>(Accuracies);
        writer.Write(StepCounts.Count);
        StepCounts.ForEach(writer.Write);
        writer.Write(Failed);
        writer.Write(NotConverged);
        writer.WriteMessage(FirstFailure);
    }

    /// <summary>Into a tally that is still empty.</summary>
    public void Read(BinaryReader reader)
    {
        reader.ReadValues(Accuracies.AsSpan());
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            StepCounts.Add(reader.ReadInt32());
        }

        Failed = reader.ReadInt32();
        NotConverged = reader.ReadInt32();
        FirstFailure = reader.ReadMessage();
    }

    /// <summary>Takes in a later run.</summary>
    public Tally Add(Tally later)
    {
        for (int q = 0; q < Accuracies.Length; q++)
        {
            Accuracies[q].Add(later.Accuracies[q]);
        }

        for (int steps = 0; steps < later.StepCounts.Count; steps++)
        {
            AddSteps(steps, later.StepCounts[steps]);
        }

        Failed = Failed + later.Failed;
        NotConverged = NotConverged + later.NotConverged;
        FirstFailure = FirstFailure ?? later.FirstFailure;
        return this;
    }
}
