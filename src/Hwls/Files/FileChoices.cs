using Hwls.Tables;

namespace Hwls.Files;

/// <summary>What the user has settled about a file. Whatever is null is detected.</summary>
internal sealed record FileChoices(
    string? Sheet = null,
    string? Delimiter = null,
    DecimalMark? Decimal = null,
    string? Encoding = null
);

/// <summary>How a file was read. A workbook has a sheet, and text has an encoding and a delimiter.</summary>
internal sealed record FileReading(
    Table Table,
    int HeaderLine,
    string? Encoding = null,
    string? Delimiter = null,
    string? Sheet = null
);
