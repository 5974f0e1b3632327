using Gyre.Analysis;
using Gyre.Rigs;

namespace Gyre.IO.Formats.Results;

/// <summary>The conductivity at the peaks of a frame's heaviest modes. A lone mode has none: the frame's picture is its.</summary>
internal sealed class ModePictures
{
    public const string FileName = "modes.csv";

    private const int MostPictures = 6;

    public ModePictures(Model model, ModeSurvey? survey, int pixelsAcross)
    {
        if (survey is not { Modes.Count: > 1 })
            return;
        var imager = new Imager(model, new PixelGrid(model.Settings.Rig.Vessel, pixelsAcross));
        Images = [.. survey.Modes.Take(MostPictures).Select(mode => (mode.Weight, imager.Render(mode.Peak)))];
    }

    public (double Weight, FieldImage Image)[] Images { get; } = [];

    public void Write(TextWriter writer)
    {
        writer.Write("mode,weight,x_m,y_m,conductivity\n");
        foreach ((int index, (double weight, FieldImage image)) in Images.Index())
        {
            float[] values = image.GeometricMean();
            foreach (int pixel in image.Grid.Inside)
            {
                Point centre = image.Grid.CentreOf(pixel);
                writer.Write(
                    FormattableString.Invariant(
                        $"{index + 1},{weight:G4},{centre.X:G6},{centre.Y:G6},{values[pixel]:G6}\n"
                    )
                );
            }
        }
    }
}
