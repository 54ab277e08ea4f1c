// Eight replicates side by side. Without AVX-512 the runtime splits each operation over narrower registers.
// A mask is a Lane too, with all bits set where it holds.
global using Lane = System.Runtime.Intrinsics.Vector512<double>;
