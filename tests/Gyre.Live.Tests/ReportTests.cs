using Gyre.IO.Formats.Results;

namespace Gyre.Live.Tests;

public sealed class ReportTests : IDisposable
{
    private static readonly string[] Lines = Sensor.Lines;

    private readonly Sensor _sensor = new();

    public void Dispose() => _sensor.Dispose();

    [Fact]
    public async Task It_gives_the_verdict_marks_untrusted_frames_and_says_what_it_lacks()
    {
        await using Browser browser = await Browser.Open();
        await browser.Page.GotoAsync(Report([.. Lines[..40], .. Sensor.Noisy(Lines[40..50])], 4) + "#frame=44");
        await browser.Shows("#trust", @"(?s)Partly trusted.*10 of the 50 frames.*\(41, 42.*than the noise allows");
        await browser.Shows("#basis", "There was no reference.*The prior is [a-z]");
        await browser.Shows("#linked", "no picture of frame 44.*frame 45");
        await browser.Shows("#now", "^Frame 45,.*untrusted");
        await browser.Shows("#strip", @"37\s+▲ 41\s+▲ 45\s+▲ 49");
        await browser.Shows("#alarm-log", @"Untrusted frames\s+raised");
        Assert.NotEmpty(await browser.RedMarkOn("#mean"));
        Assert.InRange((await browser.RedMarkOn("#travel"))[0], 0.70, 0.72);
        Assert.InRange((await browser.RedMarkOn("#indices canvas"))[0], 0.75, 0.85);

        await browser.Page.EvaluateAsync("location.hash = '#frame=5'");
        await browser.Shows("#now", @"^Frame 5, 0\.05 s$");
        Assert.False(await browser.Page.IsVisibleAsync("#linked"));
        Assert.Empty(await browser.RedMarkOn("#mean"));

        await browser.Page.GotoAsync(Report(Sensor.Noisy(Lines[..1]), 1));
        await browser.Shows("#trust", "^▲ Untrusted");
        await browser.Shows("#key", "do not rely");

        await browser.Page.GotoAsync(Report(Lines[..160], 4) + "#frame=1");
        await browser.Shows("#trust", "^Trusted");
        Assert.Empty(await browser.RedMarkOn("#indices canvas"));

        // Nothing moves before the plume comes at frame 60, so the plot of movement must show nothing there.
        double[] contrasts = await browser.Page.EvaluateAsync<double[]>(
            """
            () => {
              const { images } = JSON.parse(element("data").textContent);
              const travel = travelOf(images.map((image) => contrastByDirection(unpackImage(image.mean))));
              const before = travel.filter((_, i) => images[i % images.length].frame < 60);
              return [average(before.map(Math.abs)), Math.max(...travel)];
            }
            """
        );
        Assert.InRange(contrasts[0], 0, 0.04 * contrasts[1]);
    }

    [Fact]
    public async Task The_rim_of_a_core_does_not_stretch_the_colours()
    {
        await using Browser browser = await Browser.Open();
        await browser.Page.GotoAsync(Report(Lines[..1], 1));
        double lowest = await browser.Page.EvaluateAsync<double>(
            """
            () => {
              const image = new Float32Array(25).fill(1).fill(-5, 11, 14);
              image[12] = -Infinity;
              return steadyScale([image], RAMPS.value).low;
            }
            """
        );
        Assert.Equal(1, lowest, 0.001);
    }

    private string Report(string[] lines, int saveEvery)
    {
        string recording = _sensor.Scratch.Write("recording.csv", Sensor.Text(lines));
        _sensor.Tracked(recording, null, new ResultOptions { SaveEvery = saveEvery, PixelsAcross = 24 });
        string page = _sensor.Scratch[$"report{lines.Length}.html"];
        File.Copy(_sensor.Scratch["tracked/report.html"], page);
        return new Uri(page).AbsoluteUri;
    }
}
