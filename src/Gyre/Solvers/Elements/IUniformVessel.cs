using Gyre.Numerics;
using Gyre.Rigs;

namespace Gyre.Solvers.Elements;

/// <summary>The readings of a uniform vessel, to a few per cent, for any protocol: what a recording is first compared with.</summary>
internal interface IUniformVessel
{
    /// <summary>Contact impedance times conductivity, over the electrode's width, where nothing says otherwise.</summary>
    const double UsualContact = 0.1;

    /// <summary>Contact impedance times conductivity, where nothing says otherwise.</summary>
    double UsualContactMetres { get; }

    static IUniformVessel For(Rig rig) => rig.IsVolume ? new UniformVolume(rig) : UniformVessel.Of(rig);

    TransferMap MapOf(Protocol protocol);

    /// <summary>The readings at 1 S/m and 1 A.</summary>
    double[] Volts(TransferMap map, double contactMetres);

    /// <summary>Whether each reading keeps its sign in any likely field.</summary>
    bool[] KeepsSign(TransferMap map);

    /// <summary>The transfer resistances in ohms, and ∂ log T / ∂ log σ at points all over, with a row for each of them.</summary>
    (double[] Transfers, Matrix LogSensitivities) Linearise(TransferMap map);
}
