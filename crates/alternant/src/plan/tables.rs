//! What the vector kernels need of a code, and the choice among them.
//!
//! They serve binary fields of up to 2^16 elements, prime fields below 2^15, and other fields of up to 3^8.
//! Each table is built when first needed, and shared by all threads.

use core::ops::BitOr;

use alternant_kernels::wave::wide;
use alternant_kernels::{Aligned, Backend, Divisor, Element, Matrix, VectorField, gfni};
use once_cell::race::OnceBox;

use super::prime::{DigitMatrix, PrimeTables};
use super::roots::RootTables;
use super::{Plan, long};
use crate::Symbol;
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};

/// What a word's transforms cost, in matrix rows over the whole field: this many for each unit of the
/// kernels' speedup, within these bounds. As measured, it is 100 rows without GFNI and 400 with it.
const TRANSFORM_ROWS_PER_SPEEDUP: u64 = 21;
const TRANSFORM_ROWS: [u64; 2] = [100, 400];
/// In a smaller field than this, transforms are no quicker.
const TRANSFORM_ORDER: u64 = 4096;
/// The entries past which a matrix falls out of the cache: 8 MiB.
pub(super) const CACHED_ENTRIES: u64 = 1 << 22;

/// The most entries in a table by nibbles.
const NIBBLE_ENTRIES: usize = 1 << 16;

/// With more checks, the rows of a wide wave's key equations fall out of the cache.
const WIDE_WAVE_CHECKS: usize = 256;

type Shared<T> = OnceBox<Arc<T>>;

#[derive(Default)]
pub(crate) struct Cache {
    narrow: UnitCache<u8>,
    wide: UnitCache<u16>,
    pub(super) ring: Shared<long::Ring>,
    divisor: Shared<Divisor>,
    wide_checker: OnceBox<Option<Arc<wide::Checker>>>,
    registers: OnceBox<Option<Arc<Registers>>>,
    prime: Shared<PrimeTables>,
    digit_columns: Shared<DigitMatrix>,
}

#[derive(Default)]
pub(crate) struct UnitCache<E: Element> {
    field: Shared<VectorField<E>>,
    columns: Shared<Matrix<E>>,
    nibbles: Shared<Matrix<E>>,
    roots: Shared<RootTables<E>>,
}

/// `u8` or `u16`, as both the kernels and the callers see it.
pub(crate) trait Unit: Element + Symbol + BitOr<Output = Self> {
    fn cache(cache: &Cache) -> &UnitCache<Self>;
}

impl Unit for u8 {
    fn cache(cache: &Cache) -> &UnitCache<u8> {
        &cache.narrow
    }
}

impl Unit for u16 {
    fn cache(cache: &Cache) -> &UnitCache<u16> {
        &cache.wide
    }
}

/// The kernels that are quickest on one codeword.
pub(crate) enum Kernels {
    /// A byte code with up to 64 checks, on AVX-512 with GFNI.
    Registers(Arc<Registers>),
    /// Matrix products on bytes, or on pairs of them.
    NarrowMatrix,
    WideMatrix,
    /// Transforms over the whole field.
    Transform,
    /// Matrix products modulo a prime.
    Prime(Arc<PrimeTables>),
    /// The same on the digits of an extension field. It holds the matrix for the syndromes.
    Digits(Arc<DigitMatrix>),
}

pub(crate) struct Registers {
    pub checker: gfni::Checker,
    pub locator: gfni::Locator,
}

fn shared<T>(slot: &Shared<T>, build: impl FnOnce() -> T) -> Arc<T> {
    slot.get_or_init(|| Box::new(Arc::new(build()))).clone()
}

impl Plan {
    /// Whether the kernels for binary fields serve the code.
    pub fn has_kernels(&self) -> bool {
        self.gf().is_binary() && self.gf().has_tables()
    }

    /// Whether transforms beat a matrix of this size.
    pub fn is_long(&self, rows: usize, columns: usize) -> bool {
        self.transforms_beat(rows, columns, TRANSFORM_ORDER)
    }

    /// The same for a matrix that one transform stands in for, with nothing around it.
    pub fn prefers_transform(&self, rows: usize, columns: usize) -> bool {
        self.transforms_beat(rows, columns, 0)
    }

    fn transforms_beat(&self, rows: usize, columns: usize, least_order: u64) -> bool {
        let order = self.gf().order;
        if !self.has_kernels() || order < long::LEAST_ORDER {
            return false;
        }
        let [fewest, most] = TRANSFORM_ROWS;
        let even = (TRANSFORM_ROWS_PER_SPEEDUP * self.vectors::<u16>().speedup() as u64).clamp(fewest, most);
        rows as u64 * columns as u64 > (even * order.max(least_order)).min(CACHED_ENTRIES)
    }

    /// Nothing if only plain arithmetic serves this code.
    pub fn kernels(&self) -> Option<Kernels> {
        if let Some(field) = self.prime_field_for_syndromes() {
            return Some(match self.gf().degree {
                1 => Kernels::Prime(shared(&self.cache.prime, || self.prime_tables(field))),
                _ => Kernels::Digits(shared(&self.cache.digit_columns, || self.digit_columns(field))),
            });
        }
        // A binary word only adds rows, and its errors need no values.
        let rows = if self.is_binary() { self.checks / 3 } else { self.checks };
        (self.has_kernels() && self.checks > 0).then(|| match self.gf().order {
            ..=256 => self.registers().map_or(Kernels::NarrowMatrix, Kernels::Registers),
            _ if self.is_long(rows, self.length()) => Kernels::Transform,
            _ => Kernels::WideMatrix,
        })
    }

    /// Whether a product with a constant matrix of this size is best left to the kernels' matrices.
    pub fn has_matrix(&self, rows: usize, columns: usize) -> bool {
        self.prime_field(rows, columns).is_some() || (self.has_kernels() && !self.is_long(rows, columns))
    }

    /// The kernels want an irreducible modulus with x among its nonzero residues.
    pub fn kernel_modulus(&self) -> u32 {
        self.gf().modulus.max(3) as u32
    }

    pub fn vectors<E: Unit>(&self) -> Arc<VectorField<E>> {
        let powers = self.gf().powers(self.gf().primitive);
        shared(&E::cache(&self.cache).field, || VectorField::new(self.backend, self.kernel_modulus(), powers))
    }

    /// Each position's syndromes, for a symbol of value 1.
    pub fn columns<E: Unit>(&self) -> Arc<Matrix<E>> {
        shared(&E::cache(&self.cache).columns, || {
            let mut column = vec![0; self.checks];
            Matrix::new(&self.vectors(), self.length(), self.checks, |position, row| {
                column.fill(0);
                self.add_column(&mut column, position, 1);
                Symbols::U32(&column).read(0, 1, row);
            })
        })
    }

    /// For each nibble of a packed remainder of this many bits, the low one of a byte first, and for each of
    /// its values: the syndromes. Nothing if they would fall out of the cache.
    pub fn nibbles<E: Unit>(&self, degree: usize) -> Option<Arc<Matrix<E>>> {
        let rows = 32 * degree.div_ceil(8);
        let build = || {
            let mut sums = vec![0; self.checks];
            let mut sum_of = |row: usize, out: &mut [E]| {
                let byte = (row % 16) << (4 * (row / 16 % 2));
                let bits = row / 32 * 8..degree.min(row / 32 * 8 + 8);
                sums.fill(0);
                for bit in bits.filter(|&bit| byte >> self.packed(degree).shift(bit) & 1 == 1) {
                    self.add_column(&mut sums, self.length() - degree + bit, 1);
                }
                Symbols::U32(&sums).read(0, 1, out);
            };
            Matrix::new(&self.vectors(), rows, self.checks, &mut sum_of)
        };
        (rows * self.checks <= NIBBLE_ENTRIES).then(|| shared(&E::cache(&self.cache).nibbles, build))
    }

    pub fn root_tables<E: Unit>(&self) -> Arc<RootTables<E>> {
        shared(&E::cache(&self.cache).roots, || RootTables::new(self, &self.vectors()))
    }

    /// Whether the kernels for waves of 9 to 16 bits serve the code.
    pub fn has_wide_waves(&self) -> bool {
        let is_wide = matches!(self.kernels(), Some(Kernels::WideMatrix));
        is_wide && self.backend != Backend::PORTABLE && self.checks <= WIDE_WAVE_CHECKS
    }

    /// Nothing if the syndromes are quicker a codeword at a time.
    pub fn wide_checker(&self) -> Option<Arc<wide::Checker>> {
        let build = || {
            let [points, multipliers] = [&self.points, &self.multipliers].map(|elements| narrowed(elements));
            wide::Checker::new(&self.vectors(), &points, &multipliers, self.checks).map(Arc::new)
        };
        self.cache.wide_checker.get_or_init(|| Box::new(build())).clone()
    }

    pub(super) fn embedding(&self) -> Option<gfni::Embedding> {
        gfni::Embedding::new(self.backend, self.kernel_modulus())
    }

    fn registers(&self) -> Option<Arc<Registers>> {
        let build = || {
            let embedding = self.embedding().filter(|_| self.checks <= gfni::MAX_CHECKS)?;
            let [element, _] = self.alphabet.byte_maps();
            let points = narrowed(&self.points);
            let multipliers = narrowed(&self.multipliers);
            Some(Arc::new(Registers {
                checker: gfni::Checker::new(&embedding, &element, &points, &multipliers, self.checks),
                locator: gfni::Locator::new(&embedding, &points, &multipliers, self.checks),
            }))
        };
        self.cache.registers.get_or_init(|| Box::new(build())).clone()
    }

    /// The generator, ready for packed bits, if the code is binary and cyclic with its parity last.
    pub fn divisor(&self) -> Option<Arc<Divisor>> {
        let cyclic = self.cyclic.as_ref().filter(|cyclic| cyclic.high_first && self.is_binary())?;
        let degree = cyclic.generator.len() - 1;
        let build = || {
            let terms: Vec<bool> = cyclic.generator[..degree].iter().rev().map(|&term| term == 1).collect();
            Divisor::new(self.backend, &terms, (self.length() - degree).div_ceil(8), self.lsb_first)
        };
        (1..=Divisor::MAX_DEGREE).contains(&degree).then(|| shared(&self.cache.divisor, build))
    }
}

/// The first `length` symbols as field elements: in place if they are that already, else in `scratch`.
#[inline]
pub(crate) fn elements<'a, E: Unit>(
    plan: &Plan,
    symbols: Symbols<'a>,
    length: usize,
    scratch: &'a mut [E],
) -> &'a [E] {
    if let (Some(elements), true) = (E::unwrap(symbols), plan.alphabet.is_plain()) {
        return &elements[..length];
    }
    let scratch = &mut scratch[..length];
    if let (Symbols::U8(bytes), SymbolsMut::U8(images), Some(map)) =
        (symbols, E::wrap_mut(scratch), &plan.alphabet.to_elements)
    {
        map.translate(plan.backend, &bytes[..length], images);
        return scratch;
    }
    symbols.read(0, 1, scratch);
    if !plan.alphabet.is_plain() {
        scratch.iter_mut().for_each(|symbol| *symbol = E::truncate(plan.alphabet.element((*symbol).into())));
    }
    scratch
}

pub(crate) fn narrowed<E: Unit>(elements: &[u32]) -> Vec<E> {
    elements.iter().map(|&element| E::truncate(element)).collect()
}

/// Zeros for a kernel to write `length` elements to. It writes whole vectors.
pub(crate) fn line<E: Unit>(length: usize) -> Aligned<E> {
    Aligned::new(length.next_multiple_of(64))
}
