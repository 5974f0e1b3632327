using Gyre.Numerics;

namespace Gyre.Analysis;

/// <summary>A switch that changes only once it has been asked to for a hold time without a break.</summary>
internal sealed class Latch(double hold) : IRemembers
{
    private double _askedSince = double.NaN;

    public bool IsRaised { get; private set; }

    /// <summary>Returns whether it changed.</summary>
    public bool Offer(bool raise, double time)
    {
        _askedSince = raise == IsRaised ? double.NaN : double.MinNumber(_askedSince, time);

        // Times read from a file are rounded, and three periods must count as three.
        if (!(time - _askedSince >= hold * (1 - 1e-6)))
            return false;
        (IsRaised, _askedSince) = (raise, double.NaN);
        return true;
    }

    public void Keep(Memo memo) => (IsRaised, _askedSince) = (memo.Keep("raised", IsRaised), memo.Keep("asked_since", _askedSince));
}
