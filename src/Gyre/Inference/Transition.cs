using System.Runtime.CompilerServices;
using Gyre.Numerics;

namespace Gyre.Inference;

/// <summary>How a state moves between frames.</summary>
internal interface IDynamics
{
    /// <summary>The step over a time.</summary>
    /// <param name="seconds">The time.</param>
    /// <param name="mean">The state about which dynamics that are not linear are linearised.</param>
    /// <param name="agitation">How many times faster than usual the random part of the change runs.</param>
    Transition Over(double seconds, ReadOnlySpan<double> mean, double agitation = 1);
}

/// <summary>One entry of a sparse map: the weight with which one coordinate adds to another.</summary>
internal readonly record struct Link(int From, int To, double Weight);

/// <summary>One step of the dynamics: x ← F·x + offset + Gaussian noise.</summary>
internal sealed class Transition
{
    private readonly double[]? _factors;
    private readonly double[]? _offset;
    private readonly Matrix _map;
    private readonly double[] _variances;
    private readonly Link[] _links = [];
    private readonly Link[] _noiseLinks = [];

    /// <summary>A step that scales each coordinate by its factor, and adds noise of its variance.</summary>
    public Transition(double[] factors, double[] variances)
    {
        _factors = factors;
        _variances = variances;
    }

    /// <summary>A step that leaves the field where it is.</summary>
    public Transition(StillStep step)
        : this(step.Factors, step.Variances)
    {
        _links = step.Links;
        Still = step;
    }

    /// <summary>A step that mixes coordinates.</summary>
    /// <param name="map">Fᵀ: a state, as a row, is multiplied by it.</param>
    /// <param name="offset">What is added afterwards.</param>
    /// <param name="variances">The variance of the noise in each coordinate.</param>
    public Transition(Matrix map, double[] offset, double[] variances)
    {
        _map = map;
        _offset = offset;
        _variances = variances;
    }

    /// <summary>A step that scales each coordinate, and also mixes a few.</summary>
    /// <param name="factors">The diagonal of F.</param>
    /// <param name="links">What is added to F.</param>
    /// <param name="offset">What is added afterwards.</param>
    /// <param name="variances">The variance of each coordinate's own noise.</param>
    /// <param name="noiseLinks">
    /// The root of any further noise, from a standard normal for each coordinate. Those from one normal stand together.
    /// </param>
    public Transition(double[] factors, Link[] links, double[] offset, double[] variances, Link[] noiseLinks)
        : this(factors, variances)
    {
        _links = links;
        _offset = offset;
        _noiseLinks = noiseLinks;
    }

    /// <summary>Null if the step may mix the coordinates, or depend on the state.</summary>
    internal StillStep? Still { get; }

    internal bool ForgetsEverything => _links.Length == 0 && _factors?.AsSpan().ContainsAnyExcept(0) == false;

    /// <summary>Pushes a belief through the step. A sample draws its noise from <paramref name="random"/>.</summary>
    public Belief Push(Belief belief, RandomSource random)
    {
        if (belief is Gaussian gaussian)
            return Push(gaussian);

        var sample = (Sample)belief;
        Matrix moved = MoveStates(sample.States);
        Matrix noise = random.NormalMatrix(moved.Rows, moved.Columns);
        for (int i = 0; i < moved.Rows; i++)
        {
            for (int j = 0; j < moved.Columns; j++)
                moved[i, j] += Math.Sqrt(_variances[j]) * noise[i, j];
        }
        for (int i = 0; _noiseLinks.Length > 0 && i < moved.Rows; i++)
            Follow(_noiseLinks, random.NormalMatrix(1, moved.Columns)[0], moved[i]);
        return new Sample(moved);
    }

    internal Gaussian Push(Gaussian gaussian)
    {
        int order = gaussian.Dimension;
        Matrix root = Matrix.Transient(order, order);
        Matrix covariance = Matrix.Transient(order, order);
        WriteCovariance(gaussian.Root, root, covariance);
        return Dense.TryRoot(covariance, root)
            ? new Gaussian(MoveState(gaussian.Mean), root)
            : throw new ArithmeticException("The covariance is not finite.");
    }

    /// <summary>Writes the upper triangle of F·RᵀR·Fᵀ + the noise.</summary>
    internal void WriteCovariance(Matrix root, Matrix scratch, Matrix covariance)
    {
        MoveDeviations(root, scratch);
        Dense.Gram(scratch, covariance);
        AddNoiseTo(covariance);
    }

    internal void AddNoiseTo(Matrix covariance)
    {
        for (int i = 0; i < _variances.Length; i++)
            covariance[i, i] += _variances[i];

        for (int first = 0, end = 0; first < _noiseLinks.Length; first = end)
        {
            while (end < _noiseLinks.Length && _noiseLinks[end].From == _noiseLinks[first].From)
                end++;
            foreach (Link one in _noiseLinks.AsSpan(first..end))
            {
                foreach (Link other in _noiseLinks.AsSpan(first..end))
                    covariance[one.To, other.To] += one.Weight * other.Weight;
            }
        }
    }

    /// <summary>F·x + offset.</summary>
    internal double[] MoveState(ReadOnlySpan<double> state)
    {
        if (_factors is null)
        {
            double[] mixed = [.. _offset!];
            Dense.AddRows(_map, state, mixed);
            return mixed;
        }

        var moved = new double[state.Length];
        Vectors.MultiplyEach(state, _factors, moved);
        Follow(_links, state, moved);
        if (_offset is not null)
            Vectors.AddScaled(moved, 1, _offset);
        return moved;
    }

    /// <summary>F·x + offset for each row.</summary>
    internal Matrix MoveStates(Matrix states)
    {
        var moved = new Matrix(states.Rows, states.Columns);
        MoveDeviations(states, moved);
        if (_offset is null)
            return moved;
        for (int i = 0; i < moved.Rows; i++)
            Vectors.AddScaled(moved[i], 1, _offset);
        return moved;
    }

    /// <summary>F·x for each row.</summary>
    internal void MoveDeviations(Matrix deviations, Matrix result)
    {
        if (_factors is null)
        {
            Dense.Multiply(deviations, _map, result);
            return;
        }
        for (int i = 0; i < deviations.Rows; i++)
        {
            Vectors.MultiplyEach(deviations[i], _factors, result[i]);
            Follow(_links, deviations[i], result[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Follow(Link[] links, ReadOnlySpan<double> from, Span<double> to)
    {
        foreach (Link link in links)
            to[link.To] += link.Weight * from[link.From];
    }
}
