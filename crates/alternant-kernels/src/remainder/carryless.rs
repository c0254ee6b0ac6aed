//! Division by carry-less products.
//!
//! Each 64 bits of the message are multiplied by the remainder of the power of x at which they
//! stand. The products do not depend on each other, and their sum is one limb too long, which one
//! step of Barrett's reduction removes.

use alloc::vec::Vec;
use core::arch::x86_64::*;

use super::{MAX_LIMBS, times_x};
use crate::arch::{Avx2, Avx2Gfni, Avx512, Ymm};
use crate::backend::Token;
use crate::simd::{Simd, Vectors};
use crate::{Aligned, Backend, ByteMap};

/// The message is converted in runs of this many 64-byte lines.
const RUN: usize = 16;

pub(super) struct Tables {
    token: Products,
    divisor: Vec<u64>,
    /// The quotient of x^64 times the leading term by the divisor, without its own leading term.
    reciprocal: u64,
    /// For each limb, the remainders for each 64 bits of the longest message, in message order.
    powers: Aligned<u64>,
    lines: usize,
    reverse: ByteMap,
}

#[derive(Clone, Copy)]
enum Products {
    Single(Avx2),
    Twofold(Twofold<Avx2>),
    TwofoldWithGfni(Twofold<Avx2Gfni>),
    Fourfold(Avx512),
}

cpufeatures::new!(twofold, "vpclmulqdq");

/// Proof that a processor with the instructions of `S` has VPCLMULQDQ too. AMD's Zen 3 has that without GFNI.
#[derive(Clone, Copy)]
struct Twofold<S>(S);

impl Products {
    /// The widest that go with a backend.
    fn of(backend: Backend) -> Option<Self> {
        let without_gfni =
            |simd| if twofold::get() { Self::Twofold(Twofold(simd)) } else { Self::Single(simd) };
        match backend.0 {
            Token::Avx512(simd) => Some(Self::Fourfold(simd)),
            Token::Avx512Bw(simd) => Some(without_gfni(simd.avx2())),
            Token::Avx2Gfni(simd) => Some(Self::TwofoldWithGfni(Twofold(simd))),
            Token::Avx2(simd) => Some(without_gfni(simd)),
            Token::Portable(_) => None,
        }
    }
}

impl Tables {
    pub(super) fn new(backend: Backend, divisor: &[u64], longest: usize) -> Option<Self> {
        let token = Products::of(backend)?;
        let lines = longest.div_ceil(64).max(1);
        let mut powers = Aligned::new(8 * lines * divisor.len());
        let mut power = divisor.to_vec();
        let mut reciprocal = None;
        for word in (0..8 * lines).rev() {
            for (limb, &value) in power.iter().enumerate() {
                powers[8 * lines * limb + word] = value;
            }
            let quotient = (0..64).fold(0, |quotient, _| quotient << 1 | times_x(&mut power, divisor));
            reciprocal.get_or_insert(quotient);
        }
        let reverse = ByteMap::new(core::array::from_fn(|bit| 0x80 >> bit));
        Some(Self { token, divisor: divisor.to_vec(), reciprocal: reciprocal?, powers, lines, reverse })
    }

    /// `remainder` comes zeroed, with one limb to spare, which stays zero.
    pub(super) fn divide(&self, message: &[u8], reversed: bool, remainder: &mut [u64]) {
        match self.token {
            Products::Single(token) => self.divide_with(token, message, reversed, remainder),
            Products::Twofold(token) => self.divide_with(token, message, reversed, remainder),
            Products::TwofoldWithGfni(token) => self.divide_with(token, message, reversed, remainder),
            Products::Fourfold(token) => self.divide_with(token, message, reversed, remainder),
        }
    }

    #[inline(always)]
    fn divide_with(&self, token: impl Carryless, message: &[u8], reversed: bool, remainder: &mut [u64]) {
        token.enable(
            #[inline(always)]
            || self.divide_on(token, message, reversed, remainder),
        );
    }

    #[inline(always)]
    fn divide_on(&self, token: impl Carryless, message: &[u8], reversed: bool, remainder: &mut [u64]) {
        let limbs = self.divisor.len().min(MAX_LIMBS);
        let (head, body) = message.as_rchunks::<64>();
        let start = self.lines - body.len();
        if !head.is_empty() {
            let mut line = [0; 64];
            line[64 - head.len()..].copy_from_slice(head);
            self.add_run(token, &[line], start - 1, reversed, remainder);
        }
        for (index, run) in body.chunks(RUN).enumerate() {
            self.add_run(token, run, start + index * RUN, reversed, remainder);
        }
        let quotient = remainder[0] ^ token.product(remainder[0], self.reciprocal)[0];
        let mut low = token.product(quotient, self.divisor[0])[1];
        for limb in 1..=limbs {
            let next = if limb < limbs { token.product(quotient, self.divisor[limb]) } else { [0; 2] };
            remainder[limb - 1] = remainder[limb] ^ low ^ next[0];
            low = next[1];
        }
        remainder[limbs] = 0;
    }

    #[inline(always)]
    fn add_run<C: Carryless>(
        &self,
        token: C,
        run: &[[u8; 64]],
        line: usize,
        reversed: bool,
        sum: &mut [u64],
    ) {
        let simd = token.simd();
        let lanes = C::Simd::LANES;
        let reverse = simd.prepare(&self.reverse);
        let bytes = run.as_flattened();
        for (limb, powers) in self.powers.chunks_exact(8 * self.lines).enumerate() {
            let powers: &[u8] = bytemuck::cast_slice(&powers[8 * line..][..8 * run.len()]);
            let mut products = simd.splat(0);
            for (bytes, powers) in bytes.chunks_exact(lanes).zip(powers.chunks_exact(lanes)) {
                let bytes = if reversed { simd.apply(reverse, simd.load(bytes)) } else { simd.load(bytes) };
                products = simd.xor(products, token.products(bytes, simd.load(powers)));
            }
            let [high, low] = token.total(products);
            sum[limb] ^= high;
            sum[limb + 1] ^= low;
        }
    }
}

/// Turns each eight bytes around.
const BIG_ENDIAN: u128 = 0x0809_0a0b_0c0d_0e0f_0001_0203_0405_0607;

/// Results of 128 bits are given as their high and low halves.
trait Carryless: Copy {
    type Simd: Simd;

    fn simd(self) -> Self::Simd;
    /// As [`Simd::enter`], with the instructions for these products too.
    #[inline(always)]
    fn enable(self, work: impl FnOnce()) {
        self.simd().enter(work);
    }
    fn product(self, a: u64, b: u64) -> [u64; 2];
    /// 128-bit lanes whose sum is that of the products of big-endian words and limbs.
    fn products(self, words: Vector<Self>, limbs: Vector<Self>) -> Vector<Self>;
    /// The sum of the 128-bit lanes.
    fn total(self, lanes: Vector<Self>) -> [u64; 2];
}

type Vector<C> = <<C as Carryless>::Simd as Vectors>::Vector;

impl Carryless for Avx2 {
    type Simd = Self;

    #[inline(always)]
    fn simd(self) -> Self {
        self
    }

    #[inline(always)]
    fn product(self, a: u64, b: u64) -> [u64; 2] {
        // SAFETY: `self` proves the instructions.
        let [low, high] = bytemuck::cast(unsafe {
            _mm_clmulepi64_si128::<0>(_mm_cvtsi64_si128(a as i64), _mm_cvtsi64_si128(b as i64))
        });
        [high, low]
    }

    #[inline(always)]
    fn products(self, words: __m256i, limbs: __m256i) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let words: [__m128i; 2] =
                bytemuck::cast(_mm256_shuffle_epi8(words, bytemuck::cast([BIG_ENDIAN; 2])));
            let limbs: [__m128i; 2] = bytemuck::cast(limbs);
            let mut sum = _mm_setzero_si128();
            for half in 0..2 {
                sum = _mm_xor_si128(sum, _mm_clmulepi64_si128::<0x00>(words[half], limbs[half]));
                sum = _mm_xor_si128(sum, _mm_clmulepi64_si128::<0x11>(words[half], limbs[half]));
            }
            _mm256_zextsi128_si256(sum)
        }
    }

    #[inline(always)]
    fn total(self, lanes: __m256i) -> [u64; 2] {
        let halves: [u64; 4] = bytemuck::cast(lanes);
        [halves[1] ^ halves[3], halves[0] ^ halves[2]]
    }
}

impl<const GFNI: bool> Carryless for Twofold<Ymm<GFNI>>
where
    Ymm<GFNI>: Simd<Vector = __m256i>,
{
    type Simd = Ymm<GFNI>;

    #[inline(always)]
    fn simd(self) -> Ymm<GFNI> {
        self.0
    }

    #[inline(always)]
    fn enable(self, work: impl FnOnce()) {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,pclmulqdq,vpclmulqdq")]
        fn enabled(work: impl FnOnce()) {
            work();
        }
        if GFNI {
            return self.0.enter(work);
        }
        // SAFETY: `self` proves VPCLMULQDQ, and the token in it the others.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn product(self, a: u64, b: u64) -> [u64; 2] {
        self.0.without_gfni().product(a, b)
    }

    #[inline(always)]
    fn products(self, words: __m256i, limbs: __m256i) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let words = _mm256_shuffle_epi8(words, bytemuck::cast([BIG_ENDIAN; 2]));
            self.0.xor(
                _mm256_clmulepi64_epi128::<0x00>(words, limbs),
                _mm256_clmulepi64_epi128::<0x11>(words, limbs),
            )
        }
    }

    #[inline(always)]
    fn total(self, lanes: __m256i) -> [u64; 2] {
        self.0.without_gfni().total(lanes)
    }
}

impl Carryless for Avx512 {
    type Simd = Self;

    #[inline(always)]
    fn simd(self) -> Self {
        self
    }

    #[inline(always)]
    fn product(self, a: u64, b: u64) -> [u64; 2] {
        self.avx2().without_gfni().product(a, b)
    }

    #[inline(always)]
    fn products(self, words: __m512i, limbs: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let words = _mm512_shuffle_epi8(words, bytemuck::cast([BIG_ENDIAN; 4]));
            self.xor(
                _mm512_clmulepi64_epi128::<0x00>(words, limbs),
                _mm512_clmulepi64_epi128::<0x11>(words, limbs),
            )
        }
    }

    #[inline(always)]
    fn total(self, lanes: __m512i) -> [u64; 2] {
        let [low, high]: [__m256i; 2] = bytemuck::cast(lanes);
        Twofold(self.avx2()).total(self.avx2().xor(low, high))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tests of [`Divisor`](crate::Divisor) meet only the widest products that the processor has.
    #[test]
    fn single_products_agree_with_the_widest() {
        let Some(simd) = Avx2::detect() else { return };
        let message: Vec<u8> =
            (1..=1100_u32).map(|index| (index.wrapping_mul(0x9e37_79b9) >> 24) as u8).collect();
        let divisor = [0x1234_5678_9abc_def1, 0xfedc_ba98_7654_3210, 0x8100_0000_0000_0000];
        for (length, reversed) in [(1, false), (64, true), (513, false), (1100, true)] {
            let mut tables = Tables::new(Backend(Token::Avx2(simd)), &divisor, message.len()).unwrap();
            let [widest, single] = [tables.token, Products::Single(simd)].map(|token| {
                let mut remainder = [0; 4];
                tables.token = token;
                tables.divide(&message[..length], reversed, &mut remainder);
                remainder
            });
            assert_eq!(single, widest, "{length}");
            assert_ne!(single, [0; 4]);
        }
    }
}
