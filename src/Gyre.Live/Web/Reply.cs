namespace Gyre.Live.Web;

/// <summary>What a route answers.</summary>
internal sealed record Reply(string Body, string ContentType = "application/json", int Status = 200)
{
    public static Reply NotFound { get; } = Text("There is no such page.\n", 404);

    public static Reply Text(string body, int status = 200) => new(body, "text/plain", status);
}
