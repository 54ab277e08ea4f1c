namespace Hwls.Service.Tests;

internal sealed class OfficeFactAttribute : FactAttribute
{
    public OfficeFactAttribute() =>
        Skip = Shell.Find("soffice") is null ? "Put LibreOffice's soffice on the PATH." : Shell.WhyNot;
}

[Trait("Speed", "Slow")]
public sealed class OfficeTests
{
    [OfficeFact]
    public async Task LibreOffice_opens_the_workbook_with_its_digits_and_with_text_as_text()
    {
        // The filter's last options write each sheet to a file, with the values as stored and text in quotes.
        const string Commands = """
            printf 'name,x,y\na,1,2.9\nb,1,3.1\nc,2,5.9\nd,2,6.1\n=1+1,,4\n007,,5\n' > run.csv
            echo '{"calibrate": {"where": "is.na(x)", "id": "name"}}' | hwls fit run.csv "y ~ x" --method ols --request - --output run.xlsx
            soffice "-env:UserInstallation=file://$PWD/profile" --headless --convert-to 'csv:Text - txt - csv (StarCalc):44,34,76,1,,0,true,true,false,false,false,-1' run.xlsx > /dev/null
            cat run-calibrations.csv
            """;
        using var folder = new Scratch();
        string sheet = await Shell.RunAsync(Commands, folder.Path);

        // The line is y = 3x.
        Assert.Matches(@"""=1\+1"",.*1\.33333333333", sheet);
        Assert.Matches(@"""007"",.*1\.66666666666", sheet);
    }
}
