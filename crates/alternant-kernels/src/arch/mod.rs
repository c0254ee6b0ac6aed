//! The vector operations, for each instruction set.

/// Writes methods that each come down to a few intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($token:ident $(, $argument:ident: $type:ty)*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe, reason = "some targets' intrinsics are safe")]
        fn $name($token $(, $argument: $type)*) -> $result {
            // SAFETY: The token proves the instructions, and none of them touches memory.
            unsafe { $body }
        }
    )*};
}

#[cfg(x86)]
mod avx2;
#[cfg(x86)]
mod avx512;
#[cfg(x86)]
mod avx512_wide;
#[cfg(x86)]
mod gfni;
#[cfg(neon)]
mod neon;
mod portable;
#[cfg(simd128)]
mod simd128;
mod words;

#[cfg(neon)]
pub(crate) use neon::Neon;
pub(crate) use portable::Portable;
#[cfg(simd128)]
pub(crate) use simd128::Simd128;
pub(crate) use words::Words;
#[cfg(x86)]
pub(crate) use {
    avx2::{Avx2, Avx2Gfni, Ymm},
    avx512::{Avx512, Avx512Bw},
    gfni::Gfni,
};
