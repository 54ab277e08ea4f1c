using System.Text.RegularExpressions;

namespace Hwls.Service.Tests;

public sealed partial class ManualLinkTests
{
    private static IEnumerable<string> Pages =>
        Directory
            .EnumerateFiles(Repository.PathOf("docs"), "*.md", SearchOption.AllDirectories)
            .Append(Repository.PathOf("README.md"));

    [Fact]
    public void Every_link_reaches_a_file_and_a_heading()
    {
        var broken =
            from page in Pages
            from link in Link().Matches(File.ReadAllText(page))
            let file = TargetOf(page, link)
            let heading = link.Groups["heading"].Value
            where !Path.Exists(file) || (heading != "" && !HeadingsOf(file).Contains(heading))
            select $"{Path.GetFileName(page)}: {link.Value}";

        Assert.Empty(broken);
    }

    [Fact]
    public void The_contents_list_every_page_but_the_validations_tables()
    {
        string contents = Repository.PathOf("docs/README.md");
        var listed = Link().Matches(File.ReadAllText(contents)).Select(link => TargetOf(contents, link));

        var unlisted = Pages
            .Select(Path.GetFullPath)
            .Except(listed)
            .Where(page => Path.GetFileName(page) != "README.md")
            .Where(page => Path.GetFileName(Path.GetDirectoryName(page)) != "validation");

        Assert.Empty(unlisted);
    }

    private static string TargetOf(string page, Match link) =>
        Path.GetFullPath(link.Groups["file"].Value is [_, ..] file ? Path.Combine(page, "..", file) : page);

    // As GitHub spells them in an address.
    private static IEnumerable<string> HeadingsOf(string page) =>
        from line in File.ReadLines(page)
        where line.StartsWith('#')
        select Punctuation().Replace(line.TrimStart('#').Trim(), "").Replace(' ', '-').ToLowerInvariant();

    [GeneratedRegex(@"\]\((?!https?:)(?<file>[^)#\s]*)(#(?<heading>[^)]+))?\)")]
    private static partial Regex Link();

    [GeneratedRegex(@"[^\w\- ]")]
    private static partial Regex Punctuation();
}
