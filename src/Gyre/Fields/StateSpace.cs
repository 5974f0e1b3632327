using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Fields;

/// <summary>
/// What a state vector means: the level, the terms of the expansion, the rate of a swirl or flow if it is unknown, any core, and
/// the contact impedances if they are unknown. Every coordinate is standard normal under the prior, and the
/// log-conductivity is log median + level_sd·x₀ + log_sd·Σ xᵢφᵢ.
/// </summary>
internal sealed record StateSpace(Expansion Expansion, int Terms, double LogMedian, double LevelSd, double LogSd)
{
    /// <summary>
    /// The part of the log contact impedances that all electrodes share has this many times the s.d. of each one's own.
    /// </summary>
    private const double SharedContactRatio = 2;

    /// <summary>The prior median of each electrode's log contact impedance; empty for a solver without them.</summary>
    public double[] LogContacts { get; init; } = [];

    /// <summary>The s.d. of each electrode's own part of that; 0 if they are known.</summary>
    public double ContactSd { get; init; }

    /// <summary>In a volume, the terms. <see cref="Expansion"/> is then their factor across the vessel.</summary>
    public VolumeExpansion? Volume { get; init; }

    public bool HasRate { get; init; }

    public bool HasCore { get; init; }

    /// <summary>
    /// Whether the contacts are estimated from the first frame only, because no reading shows them directly.
    /// </summary>
    public bool HoldsContacts { get; init; }

    /// <summary>How many of the last coordinates are held in that way.</summary>
    public int HeldCoordinates => HoldsContacts ? ContactCount : 0;

    /// <summary>The number of coordinates that make the field, which is also the index of the rate.</summary>
    public int FieldCount => 1 + Terms;

    public int FirstCore => FieldCount + (HasRate ? 1 : 0);

    /// <summary>A core in a volume has its coordinates once for each of its modes.</summary>
    public int CoreCount => HasCore ? Core.Coordinates * (Volume?.CoreModes ?? 1) : 0;

    public int FirstContact => FirstCore + CoreCount;

    public int ContactCount => ContactSd > 0 ? LogContacts.Length : 0;

    public int Dimension => FirstContact + ContactCount;

    /// <summary>The same prior with nothing cut from the expansion.</summary>
    public StateSpace Uncut => this with { Terms = Variances.Length };

    /// <summary>That of every term there is, kept or not, averaged over the vessel.</summary>
    public double[] Variances => Volume?.Variances ?? Expansion.Variances;

    /// <summary>Numbers that fix every <see cref="Basis"/>, for the keys of caches.</summary>
    public double[] BasisFingerprint =>
        [
            .. Expansion.Fingerprint,
            .. Volume?.Fingerprint ?? [],
            Terms,
            LevelSd,
            LogSd,
            ContactSd,
            Dimension,
            FirstContact,
        ];

    public double[] Fingerprint => [.. BasisFingerprint, LogMedian, .. LogContacts];

    /// <summary>
    /// The basis at two points on no axis of symmetry, which tells whether a saved state means the same here.
    /// </summary>
    public double[] Signature()
    {
        double sizeMetres = Expansion.Vessel.SizeMetres;
        Point[] probes = [sizeMetres * new Point(0.31, 0.17), sizeMetres * new Point(-0.23, 0.61)];
        if (Volume is null)
            return Basis(probes).ToArray();

        var sections = new Sections(this);
        Section section = sections.At(Volume.SliceHeightsMetres[0] + (0.13 * sizeMetres));
        Matrix flat = sections.Space.Basis(probes);
        double Entry(int i, int probe) => i < FieldCount ? flat[section.Weights[i].To, probe] : 1;
        return Matrix
            .From(Dimension, probes.Length, (i, probe) =>
                i < FirstContact ? section.Weights[i].Weight * Entry(i, probe) : 0
            )
            .ToArray();
    }

    /// <summary>
    /// The change in log-conductivity at each point for a unit of each coordinate: one coordinate a row.
    /// </summary>
    public Matrix Basis(Point[] points) => Lift(Expansion.Values(points, Terms), LevelSd);

    /// <summary>The same for the log-conductivity's slope, per metre, along a direction.</summary>
    public Matrix SlopeBasis(Point[] points, Point direction) =>
        Lift(Expansion.Slopes(points, _ => direction, Terms), 0);

    /// <summary>The same for each electrode's log contact impedance.</summary>
    public Matrix ContactBasis()
    {
        double shared = (Math.Sqrt(1 + (ContactCount * SharedContactRatio * SharedContactRatio)) - 1) / ContactCount;
        var basis = new Matrix(Dimension, LogContacts.Length);
        for (int contact = 0; contact < ContactCount; contact++)
        {
            basis[FirstContact + contact].Fill(ContactSd * shared);
            basis[FirstContact + contact, contact] = ContactSd * (shared + 1);
        }
        return basis;
    }

    public double[] ContactsAt(ReadOnlySpan<double> state)
    {
        double[] contacts = [.. LogContacts];
        Dense.AddRows(ContactBasis(), state, contacts);
        Vectors.Exp(contacts);
        return contacts;
    }

    /// <summary>
    /// The prior variance, at each point of a <see cref="Basis"/>, of the terms that the state leaves out.
    /// </summary>
    public double[] OmittedVariances(Matrix basis)
    {
        var squares = new double[basis.Columns];
        for (int term = 1; term <= Terms; term++)
            Vectors.AddSquares(squares, 1 / (LogSd * LogSd), basis[term]);
        return [.. squares.Select(sum => LogSd * LogSd * Expansion.Omitted(Terms, sum))];
    }

    /// <summary>This space's part of a state of <see cref="Uncut"/>.</summary>
    public double[] Cut(ReadOnlySpan<double> uncut) => [.. uncut[..FieldCount], .. uncut[^(Dimension - FieldCount)..]];

    /// <summary>The most probable state, given a field's values to within 0.01 all over the vessel.</summary>
    public double[] Project(Field field)
    {
        if (Volume is not null)
        {
            (double mean, double[] terms) = Volume.Project(
                place => (field.LogIn(place) - LogMedian) / LogSd,
                Terms,
                1e-4 / LogSd
            );
            return [LevelSd > 0 ? mean * LogSd / LevelSd : 0, .. terms, .. new double[Dimension - FieldCount]];
        }

        (Point[] points, double[] weights) = Expansion.Quadrature();
        Matrix weighted = Basis(points).Transposed();
        var state = new double[Dimension];
        for (int i = 0; i < points.Length; i++)
        {
            double scale = Math.Sqrt(weights[i] * points.Length) / 0.01;
            Vectors.Scale(weighted[i], scale);
            Vectors.AddScaled(state, scale * (field.LogAt(points[i]) - LogMedian), weighted[i]);
        }
        Matrix precision = weighted.TransposedTimes(weighted);
        precision.AddToDiagonal(1);
        Dense.TryCholesky(precision);
        Dense.SolveTransposed(precision, state);
        Dense.Solve(precision, state);
        return state;
    }

    private Matrix Lift(Matrix termRows, double levelEntry)
    {
        var basis = new Matrix(Dimension, termRows.Columns);
        basis[0].Fill(levelEntry);
        for (int term = 0; term < Terms; term++)
            Vectors.AddScaled(basis[1 + term], LogSd, termRows[term]);
        return basis;
    }
}
