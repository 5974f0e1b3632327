using Gyre.Experiments.Drawing;
using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Rigs;
using MathNet.Numerics.Statistics;

namespace Gyre.Experiments;

/// <summary>The paper's section 3.2.1: one frame alone.</summary>
internal sealed class StaticExperiments
{
    public const int FrameNumber = 14;

    private const string Failure = "failure";

    private static readonly double[] PaperModelled = [31.7, 22.9, 17.0, 13.2, 9.2];
    private static readonly double[] PaperIgnored = [17.1, 11.1, 8.7, 10.3, 9.0];

    private readonly Laboratory _lab;
    private readonly Func<Pooled> _failureReference;
    private readonly Func<Pooled> _failureIgnored;
    private readonly Func<Pooled> _failureModelled;

    public StaticExperiments(Laboratory lab)
    {
        _lab = lab;
        Frame recorded = lab.Frames[FrameNumber - 1];
        Spread = new SpreadByDesign((points, modelError) => Book("static", recorded, points, modelError));

        Frame simulated = SimulateTruth();
        _failureReference = Book(Failure, simulated, Laboratory.ReferencePoints, false);
        _failureIgnored = Book(Failure, simulated, 165, false);
        _failureModelled = Book(Failure, simulated, 165, true);
    }

    /// <summary>A field whose readings are about the size of the recording's.</summary>
    public static Field Truth { get; } =
        new(2.5) { Bumps = [new(1, new(-0.4, -0.3), 0.3), new(-0.5, new(0.3, 0.4), 0.35)] };

    public SpreadByDesign Spread { get; }

    public IEnumerable<Figure> Figures() => [FailureCase(), Fields(), SpreadAgainstDesign()];

    // The denser the design, the more modes it has to weigh, and the more each solve costs.
    private Func<Pooled> Book(string name, Frame frame, int points, bool modelError)
    {
        Effort effort = (points, modelError, _lab.Quick) switch
        {
            (Laboratory.ReferencePoints, _, true) => new(20, Moves: 6),
            (_, _, true) => new(modelError ? 240 : 100),
            (Laboratory.ReferencePoints, false, _) when name == Failure => new(200),
            (Laboratory.ReferencePoints, _, _) => new(modelError ? 320 : 560),
            (316, _, _) => new(1000),
            _ => new(600),
        };
        return _lab.Still(
            $"{name}-{points}-{Laboratory.Treatment(modelError)}",
            _lab.With(points, modelError),
            frame,
            effort
        );
    }

    private Frame SimulateTruth()
    {
        var random = new RandomSource(_lab.Seed);
        Model reference = Model.Create(_lab.With(Laboratory.ReferencePoints, false));
        double noise = _lab.Paper.Noise.SdVolts!.Value;
        double[] volts = [.. reference.Predict(Truth).MeanVolts.Select(mean => mean + (noise * random.Normal()))];
        return new Frame(1, 0, volts);
    }

    private Figure FailureCase() =>
        Components.Compare(
            "failure-case",
            "The failure case",
            "Two bumps, read by the densest design, with unit noise.",
            "On simulated data, 165 points with their error ignored give a posterior that misses the truth; "
                + "modelling the error protects against that.",
            _failureReference(),
            _failureIgnored(),
            _failureModelled(),
            Model.Create(_lab.Paper).StateOf(Truth)
        );

    private Figure SpreadAgainstDesign()
    {
        IReadOnlyList<int> compared = Laboratory.Judged;
        double[] ratios =
        [
            .. compared.Select((points, i) => Spread[points, true].IntegratedSd.Value / PaperModelled[i]),
        ];
        return Spread.Draw(
            "static-sd",
            $"Frame {FrameNumber}: the spread against the design's size",
            "Bars are one Monte Carlo standard error, from two independent runs.",
            PaperModelled,
            PaperIgnored,
            new Claim(
                "With the error modelled, the integrated s.d. is 31.7, 22.9, 17.0 and 13.2 "
                    + "from 165 to 316 points (to within 15 %).",
                ratios.All(ratio => Math.Abs(ratio - 1) <= 0.15),
                string.Join(", ", compared.Select(points => Spread[points, true].IntegratedSd)) + ".",
                compared.All(points => Spread[points, true].Converged)
            ),
            new Claim(
                "Modelling the error widens the posterior, the more so the coarser the design.",
                Spread.Inflation(compared[0]) > Spread.Inflation(compared[^1])
                    && compared.All(points => Spread.Inflation(points) > 1),
                Spread.DescribeInflation(),
                Spread.Converged
            )
        );
    }

    private Figure Fields()
    {
        (string Label, Pooled Pooled)[] columns =
        [
            ("reference", Spread.Reference),
            .. Laboratory.Designs.Select(points => ($"{points} points", Spread[points, true])),
        ];

        Measured[] gaps = [.. Laboratory.Judged.Select(points => GapToReference(Spread[points, true]))];
        IEnumerable<object?[]> Rows((string Label, Pooled Pooled) column)
        {
            float[] mean = column.Pooled.Mean(0);
            float[] error = column.Pooled.MeanError(0);
            float[] sd = column.Pooled.Sd;
            foreach (int pixel in _lab.Grid.Inside)
            {
                Point centre = _lab.Grid.CentreOf(pixel);
                yield return [column.Label, centre.X, centre.Y, mean[pixel], error[pixel], sd[pixel]];
            }
        }

        return new Figure(
            "static-fields",
            $"Frame {FrameNumber}: mean and s.d. for each design",
            $"The reference has {Laboratory.ReferencePoints} points and ignores their error; "
                + "the others model it. The next table has their checks.",
            Gallery.Draw(
                [.. columns.Select(column => column.Label)],
                [
                    new("mean", [.. columns.Select(column => column.Pooled.Mean(0))]),
                    new("s.d.", [.. columns.Select(column => column.Pooled.Sd)]),
                ]
            ),
            "posterior,x,y,mean,mc_error_of_mean,sd",
            [.. columns.SelectMany(Rows)],
            new Claim(
                "The posterior mean converges to the reference as points are added.",
                gaps[^1].Value < 0.5 * gaps[0].Value,
                "From 165 to 316 points, the mean log-conductivity differs from the reference's by "
                    + $"{string.Join(", ", gaps)} (r.m.s.).",
                Spread.Reference.Converged && Laboratory.Judged.All(points => Spread[points, true].Converged)
            )
        );
    }

    /// <summary>The r.m.s. difference of the mean log-conductivities, replicate by replicate.</summary>
    private Measured GapToReference(Pooled pooled)
    {
        Replicate[] references = Spread.Reference.Replicates;
        double Gap(Replicate replicate, int i)
        {
            Replicate reference = references[i % references.Length];
            return replicate.Points.Zip(reference.Points, (a, b) => a.LogMean - b.LogMean).RootMeanSquare();
        }
        return Measured.MeanOf(pooled.Replicates.Select(Gap));
    }
}
