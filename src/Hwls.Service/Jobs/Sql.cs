namespace Hwls.Service.Jobs;

/// <summary>What SQLite and PostgreSQL have no common word for.</summary>
internal static class Sql
{
    public static string Greater(string first, string second) =>
        $"CASE WHEN {first} > {second} THEN {first} ELSE {second} END";
}
