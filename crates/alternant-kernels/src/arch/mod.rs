//! The vector operations, for each instruction set.

#[cfg(x86)]
mod avx2;
#[cfg(x86)]
mod avx512;
#[cfg(x86)]
mod avx512_wide;
#[cfg(x86)]
mod avx512bw;
#[cfg(neon)]
mod neon;
mod portable;
#[cfg(simd128)]
mod simd128;

#[cfg(neon)]
pub(crate) use neon::Neon;
pub(crate) use portable::Portable;
#[cfg(simd128)]
pub(crate) use simd128::Simd128;
#[cfg(x86)]
pub(crate) use {avx2::Avx2, avx512::Avx512, avx512bw::Avx512Bw};
