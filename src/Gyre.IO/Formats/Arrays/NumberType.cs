using System.Runtime.InteropServices;

namespace Gyre.IO.Formats.Arrays;

/// <summary>How a number is stored.</summary>
/// <param name="Kind">As in NumPy: 'f' for floating point, 'i' for signed and 'u' for unsigned integers.</param>
/// <param name="Size">Its bytes.</param>
/// <param name="BigEndian">Its byte order.</param>
internal readonly record struct NumberType(char Kind, int Size, bool BigEndian)
{
    public bool IsSupported => Kind is 'f' ? Size is 2 or 4 or 8 : Kind is 'i' or 'u' && Size is 1 or 2 or 4 or 8;

    public double Decode(ReadOnlySpan<byte> stored)
    {
        Span<byte> bytes = stackalloc byte[Size];
        stored[..Size].CopyTo(bytes);
        if (BigEndian == BitConverter.IsLittleEndian)
            bytes.Reverse();
        return (Kind, Size) switch
        {
            ('f', 8) => MemoryMarshal.Read<double>(bytes),
            ('f', 4) => MemoryMarshal.Read<float>(bytes),
            ('f', _) => (double)MemoryMarshal.Read<Half>(bytes),
            ('i', 1) => (sbyte)bytes[0],
            ('i', 2) => MemoryMarshal.Read<short>(bytes),
            ('i', 4) => MemoryMarshal.Read<int>(bytes),
            ('i', _) => MemoryMarshal.Read<long>(bytes),
            (_, 1) => bytes[0],
            (_, 2) => MemoryMarshal.Read<ushort>(bytes),
            (_, 4) => MemoryMarshal.Read<uint>(bytes),
            _ => MemoryMarshal.Read<ulong>(bytes),
        };
    }
}
