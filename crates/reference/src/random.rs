//! Seeded random codes of every family, as specs beside their definitions, and random damage.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Code, Field};

/// Fields by characteristic, degree and modulus, each with a primitive element. The small ones come first.
const FIELDS: [(u64, u32, u64, u32); 17] = [
    (2, 2, 7, 2),
    (2, 3, 13, 2),
    (2, 4, 19, 2),
    (2, 4, 31, 3),
    (3, 2, 14, 3),
    (5, 1, 5, 2),
    (7, 1, 7, 3),
    (2, 5, 37, 2),
    (3, 3, 34, 3),
    (5, 2, 32, 5),
    (7, 2, 59, 7),
    (2, 8, 0x11b, 3),
    (2, 8, 0x187, 2),
    (2, 10, 0x409, 2),
    (929, 1, 929, 3),
    (4_294_967_291, 1, 4_294_967_291, 2),
    (2, 20, 0x10_0009, 2),
];

/// A spec, and the code that it should name.
#[derive(Clone, Debug)]
pub struct Case {
    /// It may be refused, but only for having dimension 0.
    pub spec: String,
    /// For a binary Goppa code this has deg g checks, however many the decoder uses.
    pub code: Code,
}

/// A generator that gives the same numbers in every run.
pub struct Random(ChaCha8Rng);

impl Random {
    /// The generator for a seed.
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// A number from `low` to `high`, both included.
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        self.0.random_range(low as u64..=high as u64) as usize
    }

    /// Numbers below `size`.
    pub fn symbols(&mut self, size: u64, count: usize) -> Vec<u32> {
        (0..count).map(|_| self.0.random_range(0..size) as u32).collect()
    }

    /// Random bytes.
    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        let mut bytes = vec![0; count];
        self.0.fill(&mut bytes[..]);
        bytes
    }

    /// Distinct positions below `length`, in random order.
    pub fn positions(&mut self, length: usize, count: usize) -> Vec<usize> {
        rand::seq::index::sample(&mut self.0, length, count).into_vec()
    }

    /// Changes `errors` symbols, scrambles `erasures` others, and returns the positions of the latter.
    pub fn damage(&mut self, word: &mut [u32], size: u64, errors: usize, erasures: usize) -> Vec<usize> {
        let mut positions = self.positions(word.len(), word.len().min(errors + erasures));
        for (index, &position) in positions.iter().enumerate() {
            word[position] = ((u64::from(word[position])
                + self.0.random_range(u64::from(index >= erasures)..size))
                % size) as u32;
        }
        positions.truncate(erasures);
        positions
    }

    /// A code of any family. A `small` one has few enough words to list.
    pub fn case(&mut self, small: bool) -> Case {
        let (p, m, modulus, a) = FIELDS[self.between(0, if small { 9 } else { FIELDS.len() - 1 })];
        let field = Field { p, m, modulus };
        let family = ["rs", "grs", "lagrange", "bch", "goppa", "alternant"][self.between(0, 5)];
        let order = field.order();
        let subfield = !matches!(family, "rs" | "grs" | "lagrange");
        let (symbols, elements) = match self.between(0, 5) {
            // GF(4), whose x is the first cube root of 1 among the powers of a.
            0 | 1 if subfield && p == 2 && m % 2 == 0 && (4..=16).contains(&m) => {
                let root = field.pow(a, (order - 1) / 3);
                (4, vec![0, 1, root, root ^ 1])
            }
            1.. if subfield => (p, Vec::new()),
            _ => (order, Vec::new()),
        };
        let longest = if small { (1_u64 << 19).ilog(symbols).max(4) as usize } else { 40 }
            .min(order.min(99) as usize - usize::from(matches!(family, "rs" | "bch")));
        let n = self.between(longest.div_ceil(2).max(2), longest);
        let most = if symbols < order { n.div_ceil(order.ilog(symbols) as usize + 1) } else { n - 1 };
        let mut checks =
            self.between(if small && symbols == order { n / 2 } else { 1 }, most.max(1).min(n - 1));
        let mut points: Vec<u32> =
            self.positions(order.min(1 << 30) as usize, n).into_iter().map(|point| point as u32).collect();
        if !points.contains(&0) && self.between(0, 2) > 0 {
            points[self.between(0, n - 1)] = 0;
        }
        let mut multipliers: Vec<u32> =
            self.symbols(order - 1, n).into_iter().map(|value| value + 1).collect();
        let keys = match family {
            "rs" | "bch" => {
                let first = self.between(0, 3) as u64;
                let low_first = self.between(0, 1) == 1;
                points = (0..n).map(|i| field.pow(a, if low_first { i } else { n - 1 - i } as u64)).collect();
                multipliers = points.iter().map(|&point| field.pow(point, first)).collect();
                let size = if family == "rs" {
                    format!("parity={checks}")
                } else {
                    format!("distance={},symbols={symbols}", checks + 1)
                };
                let order = if low_first { "low" } else { "high" };
                let encoding = ["systematic", "product"][self.between(0, 1)];
                format!("n={n},{size},first-root={first},step=1,order={order}-first,encoding={encoding}")
            }
            "grs" | "lagrange" => {
                let scales = if family == "grs" { multipliers.clone() } else { vec![1; n] };
                let product = |i: usize| {
                    points
                        .iter()
                        .filter(|&&other| other != points[i])
                        .fold(scales[i], |all, &other| field.mul(all, field.sub(points[i], other)))
                };
                multipliers = (0..n).map(|i| field.inv(product(i))).collect();
                let encoding =
                    if family == "grs" { ["evaluation", "systematic"] } else { ["parallel", "sequential"] }
                        [self.between(0, 1)];
                let scales = if family == "grs" { format!(",multipliers={scales:?}") } else { String::new() };
                format!("points={points:?},k={},encoding={encoding}{scales}", n - checks)
            }
            "goppa" => {
                checks = checks.min(n / 2);
                let g = [self.symbols(order, checks), vec![1]].concat();
                points.retain(|&point| field.evaluate(&g, point) != 0);
                multipliers = points.iter().map(|&point| field.inv(field.evaluate(&g, point))).collect();
                format!("g={g:?},support={points:?},symbols={symbols}")
            }
            _ => format!("points={points:?},multipliers={multipliers:?},checks={checks},symbols={symbols}"),
        };
        let spec = format!("{family}:field={order},modulus={modulus},generator={a},{keys}");
        Case { spec, code: Code { field, symbols, elements, points, multipliers, checks } }
    }
}
