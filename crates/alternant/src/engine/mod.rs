//! The fast paths, on the vector kernels, and the choice among them.
//!
//! They serve binary fields of up to 2^16 elements. Each proposes what a plain decoder would, and
//! passes the same gate.

mod gfni;
mod linear;
pub(crate) mod long;
mod vector;

use alternant_kernels::gfni::Embedding;
use alternant_kernels::{Divisor, Element, VectorField};
pub(crate) use linear::Linear;
use once_cell::race::OnceBox;

use crate::Symbol;
use crate::decode::Solver;
use crate::plan::Plan;
use crate::prelude::*;
use crate::symbol::Symbols;

/// Makes solvers that share one code's tables.
type Engine = Box<dyn Fn() -> Box<dyn Solver> + Send + Sync>;

/// Tables that are built when first needed, and shared by all threads.
#[derive(Default)]
pub(crate) struct Cache {
    engine: OnceBox<Engine>,
    narrow: OnceBox<Arc<VectorField<u8>>>,
    wide: OnceBox<Arc<VectorField<u16>>>,
    ring: OnceBox<Arc<long::Ring>>,
    divisor: OnceBox<Arc<Divisor>>,
}

/// `u8` or `u16`, as both the kernels and the callers see it.
trait Unit: Element + Symbol {
    fn slot(cache: &Cache) -> &OnceBox<Arc<VectorField<Self>>>;
}

impl Unit for u8 {
    fn slot(cache: &Cache) -> &OnceBox<Arc<VectorField<u8>>> {
        &cache.narrow
    }
}

impl Unit for u16 {
    fn slot(cache: &Cache) -> &OnceBox<Arc<VectorField<u16>>> {
        &cache.wide
    }
}

impl Plan {
    pub fn has_kernels(&self) -> bool {
        self.gf().is_binary() && self.gf().has_tables()
    }

    /// Whether transforms beat a matrix of this size. As measured, a word's transforms cost as much as
    /// 100 rows over the whole field, or 400 with GFNI, and a matrix of more than 8 MiB falls out of the cache.
    pub fn is_long(&self, rows: usize, columns: usize) -> bool {
        let order = self.gf().order;
        self.has_kernels() && order >= 1024 && {
            let even = (21 * self.vectors::<u16>().speedup() as u64).clamp(100, 400);
            rows as u64 * columns as u64 > (even * order.max(4096)).min(1 << 22)
        }
    }

    fn vectors<E: Unit>(&self) -> Arc<VectorField<E>> {
        let field = self.gf();
        // The kernels want an irreducible modulus with x among its nonzero residues.
        let modulus = field.modulus.max(3) as u32;
        let build =
            || Box::new(Arc::new(VectorField::new(self.backend, modulus, field.powers(field.primitive))));
        E::slot(&self.cache).get_or_init(build).clone()
    }

    fn embedding(&self) -> Option<Embedding> {
        Embedding::new(self.backend, self.gf().modulus as u32)
    }

    /// The generator, ready for packed bits, if the code is binary and cyclic with its parity last.
    pub fn divisor(&self) -> Option<Arc<Divisor>> {
        let generator =
            &self.cyclic.as_ref().filter(|cyclic| cyclic.high_first && self.is_binary())?.generator;
        (2..=Divisor::MAX_DEGREE + 1).contains(&generator.len()).then(|| {
            let terms: Vec<bool> = generator.iter().rev().skip(1).map(|&term| term == 1).collect();
            let longest = (self.length() - terms.len()).div_ceil(8);
            self.cache
                .divisor
                .get_or_init(|| {
                    Box::new(Arc::new(Divisor::new(self.backend, &terms, longest, self.lsb_first)))
                })
                .clone()
        })
    }

    /// The fastest solver up to the designed radius, if the kernels serve this code.
    pub fn fast_solver(&self) -> Option<Box<dyn Solver>> {
        let choose = || match self.gf().order {
            ..=256 => gfni::engine(self).unwrap_or_else(|| vector::engine::<u8>(self)),
            // A binary word only adds rows, and its errors need no values.
            _ if self.is_long(self.checks / if self.is_binary() { 3 } else { 1 }, self.length()) => {
                long::engine(self)
            }
            _ => vector::engine::<u16>(self),
        };
        (self.has_kernels() && self.checks > 0)
            .then(|| self.cache.engine.get_or_init(|| Box::new(choose()))())
    }
}

/// The first `length` symbols as field elements: in place if they are that already, else in `scratch`.
#[inline]
fn elements<'a, E: Unit>(plan: &Plan, symbols: Symbols<'a>, length: usize, scratch: &'a mut [E]) -> &'a [E] {
    if let (Some(elements), true) = (E::unwrap(symbols), plan.alphabet.is_plain()) {
        return &elements[..length];
    }
    let scratch = &mut scratch[..length];
    symbols.read(0, 1, scratch);
    if !plan.alphabet.is_plain() {
        scratch.iter_mut().for_each(|symbol| *symbol = E::truncate(plan.alphabet.element((*symbol).into())));
    }
    scratch
}

fn narrowed<E: Unit>(elements: &[u32]) -> Vec<E> {
    elements.iter().map(|&element| E::truncate(element)).collect()
}
