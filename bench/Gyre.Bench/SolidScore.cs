namespace Gyre.Bench;

/// <summary>How well one segmentation's labels and probabilities match the truth, over both kinds of solid.</summary>
internal sealed class SolidScore
{
    private const double Sure = 0.9;

    private readonly double _challenge;
    private readonly double _brier;
    private readonly int _wrongLabels;
    private readonly int _sure;
    private readonly int _sureAndRight;

    public SolidScore(int level, Material[] truth, Segmentation found)
    {
        Level = level;
        _challenge = KtcScore.Of(truth, found.Materials);
        foreach (Material kind in new[] { Material.Resistive, Material.Conductive })
        {
            var probabilities =
                kind == Material.Resistive ? found.ResistiveProbabilities : found.ConductiveProbabilities;
            foreach (int pixel in found.Grid.Inside)
            {
                int isThere = truth[pixel] == kind ? 1 : 0;
                _brier += Math.Pow(probabilities[pixel] - isThere, 2);
                _wrongLabels += found.Materials[pixel] == kind ? 1 - isThere : isThere;
                _sure += probabilities[pixel] >= Sure ? 1 : 0;
                _sureAndRight += probabilities[pixel] >= Sure ? isThere : 0;
            }
        }
    }

    public int Level { get; }

    public static string Describe(SolidScore[] scores) =>
        $"mean score {scores.Average(score => score._challenge):F3}, "
        + $"and {scores.Min(score => score._challenge):F2} at worst; "
        + $"Brier score {scores.Sum(score => score._brier) / scores.Sum(score => score._wrongLabels):F2} of the labels'; "
        + $"pixels given {Sure} or more are right in "
        + $"{100.0 * scores.Sum(score => score._sureAndRight) / scores.Sum(score => score._sure):F1} %";
}
