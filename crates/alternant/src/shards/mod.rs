//! Erasure coding of equal-length buffers, which also finds and mends silent corruption.
//!
//! Byte j of every shard, in order, is a codeword of `lagrange:field=2^8,n=k+r,k=k`.

mod product;

use core::fmt;

use alternant_kernels::ByteMap;
use product::Product;

use crate::algebra::nodes;
use crate::decode::check_erasures;
use crate::error::check_length;
use crate::prelude::*;
use crate::{BuildError, Code, DecodeError, InputError};

/// Columns that [`Shards::mend`] checks at a time.
const STRIP: usize = 4096;

/// k data buffers and r parity buffers, of which any k restore the rest.
///
/// ```
/// let shards = alternant::Shards::new(3, 3)?;
/// let mut buffers = [*b"sun", *b"sea", *b"sky", [0; 3], [0; 3], [0; 3]];
/// let (data, parity) = buffers.split_at_mut(3);
/// shards.encode(data, parity)?;
///
/// buffers[0] = [0; 3]; // lost
/// buffers[2] = *b"spy"; // rotten, and nobody knows
/// assert_eq!(shards.mend(&mut buffers, &[0])?, [2]);
/// assert_eq!(buffers[..3], [*b"sun", *b"sea", *b"sky"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Shards {
    code: Code,
    /// The product with each element.
    maps: Arc<Vec<ByteMap>>,
    encoder: Arc<Rebuilder>,
}

/// Rebuilds one pattern of missing shards, for many sets of buffers.
pub struct Rebuilder {
    count: usize,
    sources: Vec<usize>,
    targets: Vec<usize>,
    product: Product,
}

/// Checks that the buffers are `count`, and all as long as `length`.
fn check_buffers(
    what: &'static str,
    lengths: impl ExactSizeIterator<Item = usize>,
    count: usize,
    length: usize,
) -> Result<(), InputError> {
    check_length(what, "shards", lengths.len(), count, count)?;
    lengths.into_iter().try_for_each(|other| check_length("a shard", "bytes", other, length, length))
}

/// Runs `work` on the slices of `buffers`, which are gathered on the stack if they are few.
#[inline]
fn with_slices<T: Default, R>(
    buffers: impl ExactSizeIterator<Item = T>,
    work: impl FnOnce(&mut [T]) -> R,
) -> R {
    let (count, mut few) = (buffers.len(), [(); 16].map(|()| T::default()));
    if count > few.len() {
        return work(&mut buffers.collect::<Vec<T>>());
    }
    few.iter_mut().zip(buffers).for_each(|(slot, buffer)| *slot = buffer);
    work(&mut few[..count])
}

impl Shards {
    /// There can be at most 256 shards in all.
    pub fn new(data: usize, parity: usize) -> Result<Self, BuildError> {
        if data == 0 || data.saturating_add(parity) > 256 {
            return Err(BuildError::new(format!(
                "{data} data and {parity} parity shards: there must be at least 1 of data, and at most 256 in all"
            )));
        }
        Ok(Self::on(format!("lagrange:field=2^8,n={},k={data}", data + parity).parse()?))
    }

    /// The same shards on one of the [`backends`](crate::backends).
    pub fn with_backend(&self, name: &str) -> Result<Self, BuildError> {
        Ok(Self::on(self.code.with_backend(name)?))
    }

    fn on(code: Code) -> Self {
        let field = code.plan().gf();
        let maps: Vec<ByteMap> = (0..256)
            .map(|c| ByteMap::new(core::array::from_fn(|bit| field.mul(c, 1 << bit) as u8)))
            .collect();
        let parity: Vec<usize> = (code.dimension()..code.length()).collect();
        Self {
            encoder: Arc::new(Rebuilder::new(&code, &maps, &parity, parity.len())),
            maps: Arc::new(maps),
            code,
        }
    }

    /// The code that each column of bytes is a word of.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// Overwrites the parity buffers with the parity of the data buffers.
    pub fn encode(
        &self,
        data: &[impl AsRef<[u8]>],
        parity: &mut [impl AsMut<[u8]>],
    ) -> Result<(), InputError> {
        with_slices(data.iter().map(AsRef::as_ref), |data| {
            with_slices(parity.iter_mut().map(AsMut::as_mut), |parity| {
                let length = data.first().map_or(0, |shard| shard.len());
                check_buffers(
                    "the data",
                    data.iter().map(|shard| shard.len()),
                    self.encoder.sources.len(),
                    length,
                )?;
                check_buffers(
                    "the parity",
                    parity.iter().map(|shard| shard.len()),
                    self.encoder.targets.len(),
                    length,
                )?;
                self.encoder.product.run(data, parity);
                Ok(())
            })
        })
    }

    /// The missing shards as a set, unless they are too many.
    fn missing(&self, missing: &[usize]) -> Result<Vec<usize>, DecodeError> {
        check_erasures(missing, self.code.length())?;
        let set: Vec<usize> = (0..self.code.length()).filter(|index| missing.contains(index)).collect();
        if set.len() < self.code.designed_distance() { Ok(set) } else { Err(DecodeError::Uncorrectable {}) }
    }

    /// Prepares to rebuild the shards with these indices, data first and then parity.
    pub fn rebuilder(&self, missing: &[usize]) -> Result<Rebuilder, DecodeError> {
        let missing = self.missing(missing)?;
        Ok(Rebuilder::new(&self.code, &self.maps, &missing, missing.len()))
    }

    /// Overwrites the missing shards from the first k of the others, which it trusts.
    pub fn rebuild(&self, shards: &mut [impl AsMut<[u8]>], missing: &[usize]) -> Result<(), DecodeError> {
        Ok(self.rebuilder(missing)?.rebuild(shards)?)
    }

    /// Rebuilds the missing shards and corrects the others, without checksums, and returns those of
    /// the others that were corrupt. At each offset, twice the wrong bytes plus the missing shards must
    /// be at most r. On failure no shard is changed.
    pub fn mend(
        &self,
        shards: &mut [impl AsMut<[u8]>],
        missing: &[usize],
    ) -> Result<Vec<usize>, DecodeError> {
        let mut shards: Vec<&mut [u8]> = shards.iter_mut().map(AsMut::as_mut).collect();
        check_buffers(
            "the set",
            shards.iter().map(|shard| shard.len()),
            self.code.length(),
            shards.first().map_or(0, |shard| shard.len()),
        )?;
        let missing = self.missing(missing)?;
        let mut corrupt = Vec::new();
        for (index, start, bytes) in self.corrections(&shards, &missing)? {
            shards[index][start..][..bytes.len()].copy_from_slice(&bytes);
            corrupt.push(index);
        }
        Ok((0..shards.len()).filter(|index| corrupt.contains(index) && !missing.contains(index)).collect())
    }

    /// The strips that must change: their shard, their offset and their new bytes.
    ///
    /// Shards that were wrong in one column are likely wrong in the next, so they are predicted like
    /// missing ones, as many as the radius allows. A column in which the other predictions match is then
    /// the codeword within the radius, and only the rest need a decoder.
    fn corrections(
        &self,
        shards: &[&mut [u8]],
        missing: &[usize],
    ) -> Result<Vec<(usize, usize, Vec<u8>)>, DecodeError> {
        let (checks, mut decoder) = (self.code.designed_distance() - 1, self.code.decoder());
        let (mut distrusted, mut changes) = (missing.to_vec(), Vec::new());
        let mut predictor = Rebuilder::new(&self.code, &self.maps, &distrusted, checks);
        let (mut strips, mut column) = (vec![Vec::new(); shards.len()], vec![0; shards.len()]);
        for start in (0..shards[0].len()).step_by(STRIP) {
            let (range, known) = (start..shards[0].len().min(start + STRIP), distrusted.len());
            strips.iter_mut().zip(shards).for_each(|(strip, shard)| shard[range.clone()].clone_into(strip));
            predictor.rebuild(&mut strips)?;
            let mut mismatches = vec![0; range.len()];
            for &index in predictor.targets.iter().filter(|index| !distrusted.contains(index)) {
                mismatches
                    .iter_mut()
                    .zip(&strips[index])
                    .zip(&shards[index][start..])
                    .for_each(|((any, a), b)| *any |= a ^ b);
            }
            for offset in (0..range.len()).filter(|&offset| mismatches[offset] != 0) {
                column.iter_mut().zip(shards).for_each(|(byte, shard)| *byte = shard[start + offset]);
                for index in decoder.decode(&mut column, missing)?.positions() {
                    if !distrusted.contains(index) && 2 * (distrusted.len() + 1) <= checks + missing.len() {
                        distrusted.push(*index);
                    }
                }
                strips.iter_mut().zip(&column).for_each(|(strip, &byte)| strip[offset] = byte);
            }
            changes.extend(
                (0..shards.len())
                    .filter(|&i| strips[i] != shards[i][range.clone()])
                    .map(|i| (i, start, strips[i].clone())),
            );
            if distrusted.len() > known {
                predictor = Rebuilder::new(&self.code, &self.maps, &distrusted, checks);
            }
        }
        Ok(changes)
    }
}

impl Rebuilder {
    /// Computes `wanted` shards from the first k that are not `absent`: the absent ones, or all r others.
    fn new(code: &Code, maps: &[ByteMap], absent: &[usize], wanted: usize) -> Self {
        let (plan, field, count) = (code.plan(), code.plan().gf(), code.length());
        let sources: Vec<usize> =
            (0..count).filter(|index| !absent.contains(index)).take(code.dimension()).collect();
        let others: Vec<usize> = (0..count).filter(|index| sources.binary_search(index).is_err()).collect();
        // Kubitsky's parallel formula, with the others as the check nodes.
        let mut scales = nodes::products(
            field,
            &others.iter().map(|&index| plan.points[index]).collect::<Vec<_>>(),
            &plan.points,
        );
        scales.iter_mut().zip(&plan.multipliers).for_each(|(scale, &h)| *scale = field.mul(*scale, h));
        let targets: Vec<usize> =
            others.into_iter().filter(|index| wanted > absent.len() || absent.contains(index)).collect();
        let product = Product::new(field, plan.backend, maps, &scales, &sources, &targets);
        Self { count, sources, targets, product }
    }

    /// Overwrites the missing shards from the first k of the others, which it trusts.
    pub fn rebuild(&self, shards: &mut [impl AsMut<[u8]>]) -> Result<(), InputError> {
        with_slices(shards.iter_mut().map(AsMut::as_mut), |shards| {
            check_buffers(
                "the set",
                shards.iter().map(|shard| shard.len()),
                self.count,
                shards.first().map_or(0, |shard| shard.len()),
            )?;
            let mut targets: Vec<&mut [u8]> =
                self.targets.iter().map(|&index| core::mem::take(&mut shards[index])).collect();
            with_slices(self.sources.iter().map(|&index| &*shards[index]), |sources| {
                self.product.run(sources, &mut targets)
            });
            Ok(())
        })
    }
}

impl fmt::Debug for Shards {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Shards")
            .field("data", &self.encoder.sources.len())
            .field("parity", &self.encoder.targets.len())
            .finish()
    }
}

impl fmt::Debug for Rebuilder {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Rebuilder").field("missing", &self.targets).finish()
    }
}
