namespace Hwls.Tables;

/// <summary>A row of a table that takes no part, and why.</summary>
internal sealed record Omission(int Row, ExclusionCause Cause, string Reason);
