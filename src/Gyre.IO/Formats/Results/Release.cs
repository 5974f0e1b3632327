namespace Gyre.IO.Formats.Results;

/// <summary>The versions that results are stamped with.</summary>
internal static class Release
{
    /// <summary>The format of a result folder, recorded in <c>summary.json</c> and <c>fields.nc</c>.</summary>
    public const int ResultFormat = 1;

    public static string Version { get; } = typeof(Release).Assembly.GetName().Version!.ToString(3);
}
