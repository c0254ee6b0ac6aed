//! A search for a BCH layout that no preset has: any modulus, inline or spare parity, covered bytes, and a constant.
//!
//! The sum of two undamaged pages has no constant left, and its first step is a multiple of the modulus. So divide its
//! first bytes by each primitive polynomial, as a CRC does, and go on from each place where the rest of the word may lie.
//! A remainder of zero in several sums marks the word's end. Its roots then give t, and the other steps the stride.

use alloc::collections::BTreeMap;
use core::ops::Range;

use super::sample::{Geometry, LINED_UP, Page, Sample, has_ones, line_up};
use crate::algebra::integers::gcd;
use crate::prelude::*;
use crate::wire::BitOrder;
use crate::{Code, Field};

/// The first bytes of a page, by which it is told from the others.
const HEAD: usize = 512;
/// Each size of step, with the degrees of its moduli.
const SIZES: [(usize, &[u32]); 3] = [(512, &[13, 14]), (1024, &[14]), (2048, &[15])];
/// The most bytes of a word after its data, and the furthest into the spare area that those may start.
const LONGEST_TAIL: usize = 128;
const FURTHEST_TAIL: usize = 128;
/// The pages that are summed in pairs, and the sums that are searched. A zero must be shared by a third of all.
const PAGES: usize = 16;
const SEARCHED: usize = 2;
const LEAST_STRENGTH: usize = 2;

/// Pages that begin differently, from all over the sample.
fn distinct<'a>(pages: &[Page<'a>]) -> Vec<Page<'a>> {
    let by_start: BTreeMap<&[u8], Page<'a>> =
        pages.iter().map(|page| (&page.bytes[..page.bytes.len().min(HEAD)], *page)).collect();
    by_start.values().step_by(by_start.len().div_ceil(PAGES).max(1)).copied().collect()
}

/// The geometries whose pages line up, and first those with ones in the marker.
pub(super) fn likeliest(sample: &Sample, geometries: &[Geometry]) -> Vec<Geometry> {
    let rank = |&geometry: &Geometry| {
        let pages = distinct(&sample.pages(geometry));
        let is_likely = line_up(&pages) || (geometries.len() == 1 && pages.len() >= LINED_UP);
        is_likely.then(|| (!has_ones(&pages, geometry.page), geometry))
    };
    let mut ranked: Vec<_> = geometries.iter().filter_map(rank).collect();
    ranked.sort_by_key(|entry| entry.0);
    ranked.into_iter().map(|entry| entry.1).collect()
}

/// Division by a polynomial of degree below 16, a byte at a time.
struct Divider {
    modulus: u32,
    degree: u32,
    table: [u16; 256],
}

impl Divider {
    fn new(modulus: u32) -> Self {
        let degree = modulus.ilog2();
        let mut table = [0; 256];
        let mut power = modulus ^ 1 << degree;
        for bit in 0..8 {
            (0..1 << bit).for_each(|lower| table[1 << bit | lower] = table[lower] ^ power as u16);
            power = power << 1 ^ if power >> (degree - 1) == 1 { modulus } else { 0 };
        }
        Self { modulus, degree, table }
    }

    #[inline]
    fn next(&self, remainder: u16, byte: u8) -> u16 {
        let shifted = u32::from(remainder) << 8 | u32::from(byte);
        (shifted & ((1 << self.degree) - 1)) as u16 ^ self.table[usize::from((shifted >> self.degree) as u8)]
    }

    fn remainder(&self, parts: [&[u8]; 2]) -> u16 {
        parts.into_iter().flatten().fold(0, |remainder, &byte| self.next(remainder, byte))
    }
}

/// The primitive polynomials of a degree: for each set of conjugate primitive elements, the product of x + a.
fn moduli(degree: u32) -> Vec<u32> {
    let field = Field::new(1 << degree).expect("that is an order");
    let gf = &*field.0;
    let cycle = gf.order - 1;
    let conjugates = |exponent: u64| (0..degree).map(move |shift| (exponent << shift) % cycle);
    let leaders = (1..cycle)
        .filter(|&exponent| gcd(exponent, cycle) == 1 && conjugates(exponent).all(|other| other >= exponent));
    let minimal = |exponent: u64| {
        let coefficients = crate::algebra::poly::with_roots(
            gf,
            conjugates(exponent).map(|power| gf.pow(gf.primitive, power)),
        );
        coefficients.iter().rev().fold(0, |modulus, bit| modulus << 1 | bit)
    };
    leaders.map(minimal).collect()
}

/// The sums of pairs of pages, with their bytes in one order of bits.
struct Sums {
    order_name: &'static str,
    sums: Vec<Vec<u8>>,
    geometry: Geometry,
}

impl Sums {
    fn new(pages: &[Page<'_>], order_name: &'static str, order: BitOrder, geometry: Geometry) -> Self {
        let turned = |byte: u8| (0..8).fold(0, |turned, bit| turned << 1 | byte >> order.shift(bit) & 1);
        let sum =
            |pair: &[Page<'_>]| pair[0].bytes.iter().zip(pair[1].bytes).map(|(a, b)| turned(a ^ b)).collect();
        Self { order_name, sums: pages.windows(2).map(sum).collect(), geometry }
    }

    /// The sums in which a word is a multiple of the modulus, if they are enough.
    fn fitting(&self, divider: &Divider, data: &Range<usize>, tail: &Range<usize>) -> Option<Vec<&[u8]>> {
        let fits = |sum: &&Vec<u8>| divider.remainder([&sum[data.clone()], &sum[tail.clone()]]) == 0;
        let fitting: Vec<&[u8]> = self.sums.iter().filter(fits).map(Vec::as_slice).collect();
        (fitting.len() >= (self.sums.len() / 3).max(3)).then_some(fitting)
    }

    /// The rest of the first word, after `size` bytes from 0.
    fn tail(&self, divider: &Divider, size: usize) -> Option<Range<usize>> {
        let Geometry { page, .. } = self.geometry;
        let raw = self.geometry.raw();
        for sum in self.sums.iter().step_by(2).take(SEARCHED) {
            let after_data = divider.remainder([&sum[..size], &[]]);
            for start in
                [size].into_iter().chain(page..raw.min(page + FURTHEST_TAIL)).filter(|_| after_data != 0)
            {
                let mut remainder = after_data;
                for (end, &byte) in (start + 1..).zip(&sum[start..raw.min(start + LONGEST_TAIL)]) {
                    remainder = divider.next(remainder, byte);
                    if remainder == 0
                        && byte != 0
                        && self.fitting(divider, &(0..size), &(start..end)).is_some()
                    {
                        return Some(start..end);
                    }
                }
            }
        }
        None
    }

    /// The strength and the keys of the layout under a modulus, but for its mask.
    fn keys(&self, divider: &Divider, size: usize, tail: &Range<usize>) -> Option<(usize, String)> {
        let Geometry { page, spare } = self.geometry;
        let modulus = divider.modulus;
        let fitting = self.fitting(divider, &(0..size), tail)?;
        let field: Field = format!("{},modulus={modulus}", 1 << divider.degree).parse().ok()?;
        let is_root = |exponent: usize| {
            let root = field.0.pow(2, exponent as u64);
            let value = |sum: &[u8]| {
                let bits = sum[..size]
                    .iter()
                    .chain(&sum[tail.clone()])
                    .flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1));
                bits.fold(0, |value, bit| field.0.mul(value, root) ^ u32::from(bit))
            };
            fitting.iter().take(3).filter(|sum| value(sum) == 0).count() >= 2
        };
        let t = (0..128).take_while(|index| is_root(2 * index + 1)).count();
        let parity = divider.degree as usize * t;
        // Bits that never vary, at the end of the last byte, are filler.
        let filler = fitting.iter().fold(0, |all, sum| all | sum[tail.end - 1]).trailing_zeros() as usize;
        let whole_bytes = (8 * tail.len())
            .checked_sub(parity.next_multiple_of(8))
            .filter(|_| filler >= parity.wrapping_neg() % 8);
        let user =
            whole_bytes.or((8 * tail.len()).checked_sub(filler + parity)).filter(|_| t >= LEAST_STRENGTH)?;

        let steps = page / size;
        let is_inline = tail.start == size && steps > 1;
        let data_stride = |stride: usize| if is_inline { stride } else { size };
        let least = tail.len() + if is_inline { size } else { 0 };
        let most = (self.geometry.raw() - tail.end).checked_div(steps - 1).unwrap_or(least);
        let stride = (least..=most).find(|&stride| {
            let [data, rest] = [data_stride(stride), stride].map(|distance| distance * (steps - 1).min(1));
            self.fitting(divider, &(data..data + size), &(tail.start + rest..tail.end + rest)).is_some()
        })?;
        let amount =
            |bits: usize| if bits.is_multiple_of(8) { format!("{}", bits / 8) } else { format!("{bits}b") };
        let covered =
            if user > 0 { format!("u{}@{}+{stride},", amount(user), tail.start) } else { String::new() };
        let word = format!(
            "d{size}@0+{},{covered}e{}@{}+{stride}",
            data_stride(stride),
            amount(parity),
            amount(8 * tail.start + user)
        );
        let order = self.order_name;
        Some((
            t,
            format!(
                "nand:page={page},spare={spare},steps={steps},word=[{word}],t={t},modulus={modulus:#x},bit-order={order}"
            ),
        ))
    }
}

/// What most first steps have as their parity, beyond that of their message.
fn constant(spec: &str, pages: &[Page<'_>]) -> Option<String> {
    let code: Code = spec.parse().ok()?;
    let map = code.design().page.as_ref()?;
    let message = map.bytes_of(map.dimension);
    let mut counts = BTreeMap::new();
    for page in pages {
        let mut word = vec![0; map.word_bytes()];
        map.gather_step(map.in_word_order(page.bytes, &mut Vec::new()), 0, &mut word);
        let mut encoded = Vec::new();
        code.encode_words(&word[..message], &mut encoded).ok()?;
        let sum: Vec<u8> = word[message..].iter().zip(&encoded[message..]).map(|(a, b)| a ^ b).collect();
        *counts.entry(map.in_word_order(&sum, &mut Vec::new()).to_vec()).or_insert(0) += 1;
    }
    let (bytes, _) = counts.into_iter().max_by_key(|entry| entry.1)?;
    Some(bytes.iter().fold("0x".into(), |digits, byte| format!("{digits}{byte:02x}")))
}

/// The first layout that is found, with each mask that it may have.
pub(super) fn specs(pages: &[Page<'_>], geometry: Geometry) -> Vec<String> {
    let pages = distinct(pages);
    let orders = BitOrder::NAMES.map(|(name, order)| Sums::new(&pages, name, order, geometry));
    let sizes = SIZES.into_iter().filter(|size| geometry.page.is_multiple_of(size.0));
    let mut shapes = sizes.flat_map(|(size, degrees)| degrees.iter().map(move |&degree| (size, degree)));
    let found = shapes.find_map(|(size, degree)| {
        let dividers: Vec<Divider> = moduli(degree).into_iter().map(Divider::new).collect();
        let mut tries = dividers.iter().flat_map(|divider| orders.iter().map(move |sums| (divider, sums)));
        tries.find_map(|(divider, sums)| {
            // Each factor of the generator divides the word. The modulus is the one with the most roots in a row.
            let tail = sums.tail(divider, size)?;
            dividers.iter().filter_map(|divider| sums.keys(divider, size, &tail)).max()
        })
    });
    let Some((_, spec)) = found else { return Vec::new() };
    let masked = constant(&spec, &pages).map(|constant| format!("{spec},mask={constant}"));
    [spec.clone(), format!("{spec},mask=mtd")].into_iter().chain(masked).collect()
}
