//! Which instructions the kernels use.

use crate::arch;
use crate::simd::Vectors;

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backend(pub(crate) Token);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Portable(arch::Portable),
    #[cfg(x86)]
    Avx2(arch::Avx2),
    #[cfg(x86)]
    Avx2Gfni(arch::Avx2Gfni),
    #[cfg(x86)]
    Avx512(arch::Avx512),
    #[cfg(x86)]
    Avx512Bw(arch::Avx512Bw),
    #[cfg(neon)]
    Neon(arch::Neon),
    #[cfg(simd128)]
    Simd128(arch::Simd128),
}

/// Evaluates `$body` with `$simd` bound to the backend's token and its instructions enabled.
///
/// Everything that the body calls on vectors must be `#[inline(always)]`, closures included, or it
/// is compiled without those instructions and each intrinsic becomes a call.
macro_rules! dispatch {
    ($backend:expr, |$simd:ident| $body:expr) => {
        match $backend.0 {
            $crate::backend::Token::Portable($simd) => dispatch!(@enter $simd, $body),
            #[cfg(x86)]
            $crate::backend::Token::Avx2($simd) => dispatch!(@enter $simd, $body),
            #[cfg(x86)]
            $crate::backend::Token::Avx2Gfni($simd) => dispatch!(@enter $simd, $body),
            #[cfg(x86)]
            $crate::backend::Token::Avx512($simd) => dispatch!(@enter $simd, $body),
            #[cfg(x86)]
            $crate::backend::Token::Avx512Bw($simd) => dispatch!(@enter $simd, $body),
            #[cfg(neon)]
            $crate::backend::Token::Neon($simd) => dispatch!(@enter $simd, $body),
            #[cfg(simd128)]
            $crate::backend::Token::Simd128($simd) => dispatch!(@enter $simd, $body),
        }
    };
    (@enter $simd:ident, $body:expr) => {
        $crate::simd::Simd::enter($simd, #[inline(always)] || $body)
    };
}

impl Backend {
    /// Plain Rust, which runs everywhere.
    pub const PORTABLE: Self = Self(Token::Portable(arch::Portable));

    /// The backends that this processor can run, fastest first, one for each name.
    pub fn available() -> impl Iterator<Item = Self> {
        let mut previous = "";
        Self::every()
            .filter(move |backend| core::mem::replace(&mut previous, backend.name()) != backend.name())
    }

    /// Like [`Self::available`], but with AVX-512 both with and without GFNI. For tests.
    pub fn every() -> impl Iterator<Item = Self> {
        [
            #[cfg(x86)]
            arch::Avx512::detect().map(Token::Avx512),
            #[cfg(x86)]
            arch::Avx512Bw::detect().map(Token::Avx512Bw),
            #[cfg(x86)]
            arch::Avx2Gfni::detect().map(Token::Avx2Gfni),
            #[cfg(x86)]
            arch::Avx2::detect().map(Token::Avx2),
            #[cfg(neon)]
            Some(Token::Neon(arch::Neon)),
            #[cfg(simd128)]
            Some(Token::Simd128(arch::Simd128)),
            Some(Self::PORTABLE.0),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    /// The bytes in one of its vectors, and so the codewords in a wave.
    pub fn lanes(self) -> usize {
        fn lanes<S: Vectors>(_: S) -> usize {
            S::LANES
        }
        dispatch!(self, |simd| lanes(simd))
    }

    /// The name by which users choose this backend.
    pub fn name(self) -> &'static str {
        match self.0 {
            Token::Portable(_) => "portable",
            #[cfg(x86)]
            Token::Avx2(_) => "avx2",
            #[cfg(x86)]
            Token::Avx2Gfni(_) => "avx2-gfni",
            #[cfg(x86)]
            Token::Avx512(_) | Token::Avx512Bw(_) => "avx512",
            #[cfg(neon)]
            Token::Neon(_) => "neon",
            #[cfg(simd128)]
            Token::Simd128(_) => "simd128",
        }
    }
}
