using Gyre.Experiments.Drawing;
using Gyre.Fields;
using Gyre.Rigs;

namespace Gyre.Experiments;

/// <summary>The paper's section 3.2.2: the filter over time.</summary>
internal sealed class TemporalExperiments
{
    // The designs are compared on the frames that the authors' notebook uses.
    private const int FirstCompared = 11;
    private const int LastCompared = 18;
    private const int LastQuiet = 9;
    private const int LastTurning = 30;

    // At the authors' 100, a true filter lets the conductivity's s.d. run to thousands. The evidence prefers 10.
    private const double ComparedLambda = 10;

    private static readonly double[] PaperModelled = [34, 25.7, 19, 15, 11.5];
    private static readonly double[] PaperIgnored = [20, 10.9, 10.1, 11.7, 9.8];
    private static readonly double?[] Lambdas = [1, 10, 100, 1000, null];
    private static readonly int[] ShownFrames = [9, 11, 13, 15, 17, 19, 21, 25, 30, 40];

    private readonly Laboratory _lab;
    private readonly SpreadByDesign _spread;
    private readonly (string Label, Func<Pooled> Run)[] _byLambda;

    public TemporalExperiments(Laboratory lab)
    {
        _lab = lab;
        _byLambda = [.. Lambdas.Select(lambda => (lambda is null ? "none" : $"λ = {lambda}", BookLambda(lambda)))];
        _spread = new SpreadByDesign(BookDesign);
    }

    public IEnumerable<Figure> Figures(SpreadByDesign still)
    {
        string setting =
            $"Frames {FirstCompared} to {LastCompared}, as in the authors' notebook, at λ = {ComparedLambda}.";
        yield return Means();
        yield return Evidence();
        yield return Components.Compare(
            "temporal-components",
            "The last frame, on principal components",
            setting,
            "Over time, the posterior that models the error covers more of the reference than the one that ignores it.",
            _spread.Reference,
            _spread[165, false],
            _spread[165, true]
        );
        yield return _spread.Draw(
            "temporal-sd",
            "The last frame: the spread against the design's size",
            $"{setting} Their sampler held every frame to the static prior, so a true filter need not match it.",
            PaperModelled,
            PaperIgnored,
            new Claim(
                "Modelling the error widens the temporal posterior more than the static one.",
                Laboratory.Judged.Average(_spread.Inflation) > Laboratory.Judged.Average(still.Inflation),
                _spread.DescribeInflation(),
                _spread.Converged && still.Converged
            )
        );
        foreach (Figure figure in ModeFigure.Of(still, _spread))
            yield return figure;
        yield return RunTime();
    }

    private static Settings WithLambda(Settings settings, double? lambda)
    {
        Dynamics dynamics = lambda is null
            ? new Dynamics { Kind = DynamicsKind.None }
            : settings.Dynamics with
            {
                VariancePerSecond = lambda,
            };
        return settings with { Dynamics = dynamics };
    }

    // At λ = 10 and under, the paper's plain filter lags, and two runs can differ by a whole turn of the plume.
    private Func<Pooled> BookLambda(double? lambda)
    {
        Effort effort = (lambda, _lab.Quick) switch
        {
            (ComparedLambda, true) => new(100, Moves: 1),
            (_, true) => new(lambda < ComparedLambda ? 50 : 20, Moves: 1),
            (<= ComparedLambda, _) => new(800),
            _ => new(120, Moves: 4),
        };
        return _lab.Filtered($"lambda-{lambda ?? 0}", WithLambda(_lab.Paper, lambda), _lab.Frames, effort);
    }

    private Func<Pooled> BookDesign(int points, bool modelError)
    {
        Effort effort = (points, modelError) switch
        {
            _ when _lab.Quick => new(points == Laboratory.ReferencePoints ? 20 : 40, Moves: 1),
            (Laboratory.ReferencePoints, true) => new(160),
            (Laboratory.ReferencePoints, false) => new(480),
            (<= 209, false) => new(2000),
            (<= 259, _) => new(1000),
            _ => new(640),
        };
        string job = $"temporal-{points}-{Laboratory.Treatment(modelError)}";
        Settings settings = WithLambda(_lab.With(points, modelError), ComparedLambda);
        return _lab.Filtered(job, settings, _lab.Frames[(FirstCompared - 1)..LastCompared], effort);
    }

    private Figure Means()
    {
        IEnumerable<object?[]> Rows(string label, Pooled run, int frame)
        {
            float[] mean = run.Mean(frame - 1);
            float[] error = run.MeanError(frame - 1);
            return _lab.Grid.Inside.Select(i =>
                new object?[] { label, frame, _lab.Grid.CentreOf(i).X, _lab.Grid.CentreOf(i).Y, mean[i], error[i] }
            );
        }

        GalleryRow Pictures(string label, Pooled run) =>
            new(label, [.. ShownFrames.Select(frame => run.Mean(frame - 1))]);

        return new Figure(
            "temporal-means",
            "The mean over time",
            "209 points, with their error modelled. A full run has the modal sampler up to λ = 10, and otherwise the "
                + "filter is the paper's plain one. Each row has its own colour scale; "
                + "\"none\" has no temporal prior. The next table has their checks.",
            Gallery.Draw(
                [.. ShownFrames.Select(frame => $"frame {frame}")],
                [.. _byLambda.Select(item => Pictures(item.Label, item.Run()))]
            ),
            "dynamics,frame,x,y,mean,mc_error_of_mean",
            [.. _byLambda.SelectMany(item => ShownFrames.SelectMany(frame => Rows(item.Label, item.Run(), frame)))]
        );
    }

    private Figure Evidence()
    {
        Outcome[] rows = [.. _byLambda.Select(item => new Outcome(item.Label, item.Run(), TurnOf(item.Run())))];
        Outcome ten = rows[1];
        Outcome hundred = rows[2];
        Outcome best = rows.MaxBy(row => row.Run.LogEvidence.Value)!;
        IEnumerable<string> turns = rows.Select(row => $"{row.Turn.Value:F0}° ± {row.Turn.Error:F0}° ({row.Label})");
        Measured withoutPrior = rows[^1].Run.LogEvidence;
        Series none = new("no temporal prior", Svg.Grey, Mark.Dashes, [(0, withoutPrior), (3, withoutPrior)]);
        Series brownian = new(
            "Brownian",
            Svg.Blue,
            Mark.Line,
            [.. Lambdas.OfType<double>().Zip(rows, (lambda, row) => (Math.Log10(lambda), row.Run.LogEvidence))]
        );
        return new Figure(
            "temporal-evidence",
            "The evidence for each λ",
            "The turn is how far the plume's direction moves counter-clockwise from "
                + $"frame {FirstCompared} to frame {LastTurning}.",
            Chart.Draw("log₁₀ λ", "Log evidence", fromZero: false, brownian, none),
            "dynamics,log_evidence,mc_error,turn_deg,mc_error_of_turn,check",
            [.. rows.Select(row => row.Cells())],
            new Claim(
                "The counter-clockwise rotation is first seen at λ = 100, and is lost at λ = 10.",
                hundred.Turn.Value > 360 && ten.Turn.Value < 360,
                $"The plume turns by {string.Join(", ", turns)}. The evidence prefers {best.Label}.",
                // If λ = 10 follows the rotation, the claim fails whatever λ = 100 does.
                ten.Run.Converged && (hundred.Run.Converged || ten.Turn.Value > 360)
            )
        );
    }

    private Measured TurnOf(Pooled run) => Measured.MeanOf(run.Replicates.Select(TurnDegrees));

    // The direction is that of the first moment of the log-conductivity's rise since the quiet frames.
    private double TurnDegrees(Replicate run)
    {
        double[] quiet = [.. _lab.Grid.Inside.Select(i => run.Means[..LastQuiet].Average(image => Math.Log(image[i])))];
        double Direction(float[] image)
        {
            Point moment = default;
            foreach ((int i, int pixel) in _lab.Grid.Inside.Index())
                moment += (Math.Log(image[pixel]) - quiet[i]) * _lab.Grid.CentreOf(pixel);
            return moment.AngleRadians;
        }

        double[] angles = [.. run.Means[(FirstCompared - 1)..LastTurning].Select(Direction)];
        double turn = angles.Skip(1).Zip(angles, (next, last) => Math.IEEERemainder(next - last, Math.Tau)).Sum();
        return double.RadiansToDegrees(turn);
    }

    private Figure RunTime()
    {
        static Measured PerLikelihood(Pooled run) =>
            Measured.MeanOf(run.Replicates.Select(replicate => replicate.Seconds / replicate.Likelihoods));
        double unit = PerLikelihood(_spread.Reference).Value;
        Measured Relative(int points)
        {
            Measured time = PerLikelihood(_spread[points, true]);
            return new Measured(time.Value / unit, time.Error / unit);
        }

        (double X, Measured Y)[] times = [.. Laboratory.Designs.Select(points => ((double)points, Relative(points)))];
        return new Figure(
            "run-time",
            "Run time, relative to the resolved solver",
            "The filter's whole time for each likelihood, with the error modelled, over that of the reference.",
            Chart.Draw(
                "Collocation points",
                "Relative run time",
                fromZero: true,
                new Series("error modelled", Svg.Orange, Mark.Line, times)
            ),
            "points,relative_time,standard_error",
            [.. times.Select(time => new object?[] { (int)time.X, time.Y.Value, time.Y.Error })],
            new Claim(
                "A coarse design with its error modelled costs a fraction of the resolved solver.",
                times[1].Y.Value < 0.5,
                $"209 points cost {times[1].Y} of it."
            )
        );
    }

    private sealed record Outcome(string Label, Pooled Run, Measured Turn)
    {
        public object?[] Cells() =>
            [Label, Run.LogEvidence.Value, Run.LogEvidence.Error, Turn.Value, Turn.Error, Run.Check];
    }
}
