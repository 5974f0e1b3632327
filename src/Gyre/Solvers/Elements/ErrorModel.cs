using Gyre.Fields;
using Gyre.Numerics;
using Gyre.Resources;

namespace Gyre.Solvers.Elements;

/// <summary>
/// A mesh's error as a Gaussian, given the state: log(reference / own transfer resistances) ~ N(offset + slopes·state,
/// covariance). It is fitted to draws from the prior, whose reference solves also see the terms that the state leaves
/// out. They have no core, whose error is far from linear: it is left to the checks against the reference mesh.
/// </summary>
/// <param name="Offsets">One for each transfer resistance.</param>
/// <param name="Slopes">One transfer resistance a row.</param>
/// <param name="Covariance">That of the leave-one-out residuals; empty if <see cref="Patterns"/> holds it.</param>
internal sealed record ErrorModel(double[] Offsets, Matrix Slopes, Matrix Covariance)
{
    private const int FewestDraws = 400;
    private const int DrawsPerCoordinate = 4;
    private const int Batch = 8;
    private const double Shrinkage = 0.05;
    private const double ReferenceError = 1e-4;

    // With 32 electrodes they hold 97 % of the variance.
    private const int PatternCount = 64;

    /// <summary>
    /// What is added to each transfer resistance before the ratio is taken. In a volume some pass through zero, where a
    /// plain ratio means nothing.
    /// </summary>
    public double[] Floors { get; init; } = new double[Offsets.Length];

    /// <summary>
    /// The further covariance that a linearised filter must allow, for what it can't see of a field as uneven as the
    /// prior's. It goes as the fourth power of the field's s.d. Empty for none.
    /// </summary>
    public Matrix Unseen { get; init; }

    /// <summary>The covariance, where the readings are too many to hold it whole; else null.</summary>
    public ErrorPatterns? Patterns { get; init; }

    public double CovarianceOf(int pair, int other) => Patterns?.Covariance(pair, other) ?? Covariance[pair, other];

    /// <summary>The covariance with a multiple of <see cref="Unseen"/> added.</summary>
    public Matrix CovarianceWith(double unseenShare)
    {
        if (Unseen.Rows == 0 || unseenShare == 0)
            return Covariance;
        Matrix sum = Covariance.Clone();
        for (int pair = 0; pair < sum.Rows; pair++)
            Vectors.AddScaled(sum[pair], unseenShare, Unseen[pair]);
        return sum;
    }

    public static ErrorModel None(int pairs, int dimension) =>
        new(new double[pairs], new Matrix(pairs, dimension), new Matrix(0, 0));

    public static ErrorModel Train(
        StateSpace space,
        StateOnMesh own,
        Func<MeshSolver> reference,
        IEnumerable<double> rigFingerprint,
        bool asPatterns,
        IModelCache? cache,
        int threads
    )
    {
        Matrix[] parts = cache.GetOrCompute(
            "error",
            [.. rigFingerprint, asPatterns ? PatternCount : 0, .. space.Fingerprint],
            () => Regress(Draw(space, own, reference(), threads), asPatterns)
        );
        Matrix columns = parts[0].RowRange(1, space.Dimension).Transposed();
        return new ErrorModel(parts[0][0].ToArray(), columns, asPatterns ? new Matrix(0, 0) : parts[1])
        {
            Patterns = asPatterns ? new ErrorPatterns(parts[1], parts[2].ToArray()) : null,
        };
    }

    /// <summary>Writes the mean of the log ratio.</summary>
    public void WriteMean(ReadOnlySpan<double> state, Span<double> logRatios)
    {
        Dense.Apply(Slopes, state, logRatios);
        Vectors.AddScaled(logRatios, 1, Offsets);
    }

    /// <summary>
    /// A coarse mesh may get the sign of a tiny transfer resistance wrong; the limit keeps that from wrecking the fit.
    /// </summary>
    public static double LogRatio(double reference, double own) =>
        Math.Log(Math.Clamp(double.MaxNumber(reference / own, 0), 0.2, 5));

    /// <summary>Returns each draw's features (1, then the state) and its log ratios.</summary>
    private static (Matrix Features, Matrix Errors) Draw(
        StateSpace space,
        StateOnMesh own,
        MeshSolver referenceMesh,
        int threads
    )
    {
        var reference = new StateOnMesh(referenceMesh, space.Uncut) { SoftCore = null };
        int pairs = own.Mesh.Pairs.Length;
        int batches = Math.Max(FewestDraws, DrawsPerCoordinate * space.Dimension) / Batch;
        Matrix features = new(batches * Batch, 1 + space.Dimension);
        Matrix errors = new(batches * Batch, pairs);
        var scratch = new Pool<Scratch>(() => new Scratch(new Room(reference), new Room(own)));
        Workers.Run(batches, threads, batch =>
        {
            Matrix uncut = new RandomSource(0).Split(batch).NormalMatrix(Batch, space.Uncut.Dimension);
            Matrix cut = new(Batch, space.Dimension);
            for (int i = 0; i < Batch; i++)
            {
                space.Cut(uncut[i]).CopyTo(cut[i]);
                features[(batch * Batch) + i, 0] = 1;
                cut[i].CopyTo(features[(batch * Batch) + i][1..]);
            }

            using var lease = scratch.Rent();
            (Room fine, Room coarse) = lease.Item;
            reference.Solve(uncut.Transposed(), fine.Coefficients, fine.Transfers);
            own.Solve(cut.Transposed(), coarse.Coefficients, coarse.Transfers);
            for (int i = 0; i < Batch; i++)
            {
                for (int pair = 0; pair < pairs; pair++)
                    errors[(batch * Batch) + i, pair] = LogRatio(fine.Transfers[pair, i], coarse.Transfers[pair, i]);
            }
        });
        return (features, errors);
    }

    /// <summary>Returns the least-squares coefficients, one feature a row, and the covariance: whole, or its patterns and their rest.</summary>
    private static Matrix[] Regress((Matrix Features, Matrix Errors) draws, bool asPatterns)
    {
        (Matrix features, Matrix errors) = draws;
        Matrix root = features.TransposedTimes(features);
        Matrix orthonormal = features.Transposed();
        Dense.TryCholesky(root);
        Dense.SolveTransposed(root, orthonormal);
        Matrix coefficients = orthonormal.Times(errors);
        Matrix leverages = orthonormal.Transposed();
        Dense.Solve(root, coefficients);

        // Leaving a draw out of the fit would enlarge its residual by 1/(1 − its leverage).
        Matrix residuals = features.Times(coefficients);
        for (int i = 0; i < residuals.Rows; i++)
        {
            Vectors.AddScaled(residuals[i], -1, errors[i]);
            Vectors.Scale(residuals[i], 1 / ((1 - Vectors.SumOfSquares(leverages[i])) * Math.Sqrt(residuals.Rows)));
        }

        if (asPatterns)
        {
            (Matrix columns, double[] rest) = ErrorPatterns.Of(residuals, PatternCount, Shrinkage);
            return
            [
                coefficients,
                columns,
                Matrix.From(1, rest.Length, (_, pair) => rest[pair] + (ReferenceError * ReferenceError)),
            ];
        }

        Matrix covariance = residuals.TransposedTimes(residuals);
        for (int i = 0; i < covariance.Rows; i++)
        {
            double variance = covariance[i, i];
            Vectors.Scale(covariance[i], 1 - Shrinkage);
            covariance[i, i] = variance + (ReferenceError * ReferenceError);
        }
        return [coefficients, covariance];
    }

    /// <summary>Room for solving a batch of draws on one mesh, one to a column.</summary>
    private sealed class Room(StateOnMesh laid)
    {
        public Matrix Coefficients { get; } = new(laid.Offsets.Length, Batch);

        public Matrix Transfers { get; } = new(laid.Mesh.Pairs.Length, Batch);
    }

    private sealed record Scratch(Room Reference, Room Own);
}
