using System.Runtime.CompilerServices;
using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Solvers.Shapes;

/// <summary>
/// One object, whose log-radius is a Fourier series in the direction from its centre. Lengths are in units of the
/// vessel's size.
/// </summary>
/// <param name="Sign">−1 if it is resistive, and 1 if it is conductive.</param>
/// <param name="Coordinates">x, y, the mean log-radius, the contrast, then each harmonic from the second.</param>
internal sealed record Outline(int Sign, double[] Coordinates)
{
    public const int LogRadius = 2;
    public const int LogLogContrast = 3;
    public const int FirstWave = 4;
    public const int Count = FirstWave + (2 * (LastHarmonic - 1));

    private const int LastHarmonic = 7;
    private const double UsualRadius = 0.2;
    private const double LogRadiusSd = 0.35;
    private const double CentreSd = 0.4;

    // The s.d. of the second harmonic, and the power by which the others fall: about that of a shape with corners.
    private const double OvalSd = 0.16;
    private const double Decay = 1.1;

    public Point Centre => new(Coordinates[0], Coordinates[1]);

    public double Radius => Math.Exp(Coordinates[LogRadius]);

    /// <summary>The size of the second harmonic.</summary>
    public double Elongation => double.Hypot(Coordinates[FirstWave], Coordinates[FirstWave + 1]);

    /// <summary>No part of the edge is farther than this from the centre.</summary>
    public double Reach => Radius * Math.Exp(Coordinates[FirstWave..].Chunk(2).Sum(w => double.Hypot(w[0], w[1])));

    public static Outline Disc(int sign, Point centre, double radius, double logLogContrast) =>
        new(sign, [centre.X, centre.Y, Math.Log(radius), logLogContrast, .. new double[Count - FirstWave]]);

    public static double[] PriorMeans(Contrast contrast) => Disc(1, default, UsualRadius, contrast.Mean).Coordinates;

    public static double[] PriorSds(Contrast contrast) =>
        [
            CentreSd,
            CentreSd,
            LogRadiusSd,
            contrast.Sd,
            .. Enumerable.Range(FirstWave, Count - FirstWave).Select(k => OvalSd * Math.Pow(2.0 / (k / 2), Decay)),
        ];

    /// <summary>Two discs along its long axis, of about the same area together.</summary>
    public Outline[] Halves()
    {
        Point step = Point.Polar(0.85 * Radius, Math.Atan2(Coordinates[FirstWave + 1], Coordinates[FirstWave]) / 2);
        Outline HalfAt(Point centre) => Disc(Sign, centre, 0.68 * Radius, Coordinates[LogLogContrast]);
        return [HalfAt(Centre - step), HalfAt(Centre + step)];
    }

    /// <summary>A disc in each lobe: wherever the edge is farthest out, and well beyond the mean radius.</summary>
    public Outline[] Lobes()
    {
        const int Directions = 72;
        const double LeastStretch = 1.25;
        var slopes = new double[Count];
        Point Direction(int d) => Point.Polar(1, Math.Tau * d / Directions);
        double[] radii = [.. Enumerable.Range(0, Directions).Select(d => RadiusTowards(Direction(d), slopes))];
        double RadiusAt(int d) => radii[(d + Directions) % Directions];
        return
        [
            .. from d in Enumerable.Range(0, Directions)
            let tip = radii[d]
            where tip > LeastStretch * Radius && tip > RadiusAt(d - 1) && tip >= RadiusAt(d + 1)
            select Disc(Sign, Centre + (0.7 * tip * Direction(d)), 0.3 * tip, Coordinates[LogLogContrast]),
        ];
    }

    public Outline With(Contrast contrast) =>
        new(Sign, [.. Coordinates[..LogLogContrast], contrast.Mean, .. Coordinates[FirstWave..]]);

    /// <summary>
    /// The radius in a direction of unit length. Also writes how each coordinate moves the edge outwards there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double RadiusTowards(Point direction, Span<double> slopes)
    {
        double logRadius = Coordinates[LogRadius];
        double turning = 0;
        (double cosine, double sine) = (direction.X, direction.Y);
        for (int harmonic = 2; harmonic <= LastHarmonic; harmonic++)
        {
            int k = 2 * harmonic;
            slopes[k] = (cosine * direction.X) - (sine * direction.Y);
            slopes[k + 1] = (sine * direction.X) + (cosine * direction.Y);
            (cosine, sine) = (slopes[k], slopes[k + 1]);
            logRadius += (Coordinates[k] * cosine) + (Coordinates[k + 1] * sine);
            turning += harmonic * ((Coordinates[k + 1] * cosine) - (Coordinates[k] * sine));
        }
        double radius = Math.Exp(logRadius);
        slopes[0] = direction.X + (turning * direction.Y);
        slopes[1] = direction.Y - (turning * direction.X);
        slopes[LogRadius] = radius;
        slopes[LogLogContrast] = 0;
        Vectors.Scale(slopes[FirstWave..Count], radius);
        return radius;
    }
}
