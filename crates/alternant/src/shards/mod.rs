//! Erasure coding of equal-length buffers, which also finds and mends silent corruption.
//!
//! Byte j of every shard, in order, is a codeword of `lagrange:field=2^8,n=k+r,k=k`.

mod buffers;
mod cosets;
mod folding;
mod formula;
mod joint;
mod mend;
mod product;
mod rebuilder;

use core::fmt;

use alternant_kernels::ByteMap;
use buffers::{check_buffers, with_slices};
pub use joint::Mended;
pub use rebuilder::Rebuilder;
use rebuilder::Wanted;

use crate::error::check_erasures;
use crate::prelude::*;
use crate::{BuildError, Code, DecodeError, InputError};

/// One for each element of the field.
const MAX_SHARDS: usize = 256;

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

impl Shards {
    /// There can be at most 256 shards in all.
    pub fn new(data: usize, parity: usize) -> Result<Self, BuildError> {
        if data == 0 || data.saturating_add(parity) > MAX_SHARDS {
            return Err(BuildError::new(format!(
                "{data} data and {parity} parity shards: there must be at least 1 of data, and at most {MAX_SHARDS} in all"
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
            encoder: Arc::new(Rebuilder::new(&code, &maps, &parity, Wanted::Absent)),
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
        Ok(Rebuilder::new(&self.code, &self.maps, &missing, Wanted::Absent))
    }

    /// Overwrites the missing shards from the first k of the others, which it trusts.
    pub fn rebuild(&self, shards: &mut [impl AsMut<[u8]>], missing: &[usize]) -> Result<(), DecodeError> {
        Ok(self.rebuilder(missing)?.rebuild(shards)?)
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
