//! The recovery file as bytes on disk.
//!
//! It is a run of equal *slabs*. Each has a header, one row of the index, and a share of the parity.
//! The index rows are a Lagrange code of rate 1/2, so no place in the file is needed to read the rest.

use std::io;

use alternant::Shards;

use crate::geometry::{BLOCK_SIZES, Geometry, MAX_BLOCKS};
use crate::index::{Index, little_endian};

pub(crate) const MAGIC: &[u8; 8] = b"ALTRNANT";
pub(crate) const VERSION: u64 = 1;
pub(crate) const HEADER: usize = 64;
const MAX_INDEX: usize = 1 << 28;

/// What all the headers of one file have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Frame {
    pub geometry: Geometry,
    pub slabs: usize,
    pub index_bytes: usize,
}

pub(crate) struct Header {
    pub frame: Frame,
    pub index_hash: [u8; 20],
    pub slab: usize,
    pub row_crc: u32,
}

pub(crate) fn hash_of(index: &[u8]) -> [u8; 20] {
    let hash = blake3::hash(index);
    std::array::from_fn(|i| hash.as_bytes()[i])
}

impl Header {
    fn to_bytes(&self) -> Vec<u8> {
        let Frame { geometry, slabs, index_bytes } = self.frame;
        let fields = [
            (VERSION as usize, 2),
            (self.slab, 2),
            (slabs, 2),
            (geometry.data_rows, 2),
            (geometry.parity_rows, 2),
            (geometry.block, 6),
            (geometry.stripes, 6),
            (index_bytes, 6),
        ];
        let mut out = MAGIC.to_vec();
        out.extend(
            fields
                .into_iter()
                .flat_map(|(value, bytes)| (value as u64).to_le_bytes().into_iter().take(bytes)),
        );
        out.extend(self.index_hash.into_iter().chain(self.row_crc.to_le_bytes()));
        out.extend(crc32fast::hash(&out).to_le_bytes());
        out
    }

    /// The error is the version, if the header is whole and of a later one.
    pub fn parse(bytes: &[u8]) -> Result<Self, Option<u64>> {
        let bytes = bytes
            .get(..HEADER)
            .filter(|bytes| {
                bytes.starts_with(MAGIC) && bytes[60..] == crc32fast::hash(&bytes[..60]).to_le_bytes()
            })
            .ok_or(None)?;
        let field = |start: usize, length: usize| {
            usize::try_from(little_endian(&bytes[start..start + length])).unwrap_or(usize::MAX)
        };
        if field(8, 2) as u64 != VERSION {
            return Err(Some(field(8, 2) as u64));
        }
        let geometry = Geometry {
            data_rows: field(14, 2),
            parity_rows: field(16, 2),
            block: field(18, 6),
            stripes: field(24, 6),
        };
        let frame = Frame { geometry, slabs: field(12, 2), index_bytes: field(30, 6) };
        let slab = field(10, 2);
        let sound = geometry.data_rows > 0
            && geometry.parity_rows > 0
            && geometry.rows() <= 256
            && geometry.block.is_power_of_two()
            && BLOCK_SIZES.contains(&geometry.block)
            && (1..=MAX_BLOCKS as usize / geometry.rows()).contains(&geometry.stripes)
            && (1..=MAX_INDEX).contains(&frame.index_bytes)
            && frame.slabs.is_multiple_of(2)
            && (slab + 1..=256).contains(&frame.slabs);
        sound
            .then(|| Self {
                frame,
                index_hash: std::array::from_fn(|i| bytes[36 + i]),
                slab,
                row_crc: field(56, 4) as u32,
            })
            .ok_or(None)
    }
}

impl Frame {
    /// Nothing if the index is too large.
    pub fn new(index: &Index) -> Option<Self> {
        let index_bytes = index.to_bytes().len();
        (index_bytes <= MAX_INDEX).then(|| Self {
            geometry: index.geometry,
            slabs: 2 * index_bytes.div_ceil(128).clamp(4, 64),
            index_bytes,
        })
    }

    pub fn row_bytes(self) -> usize {
        self.index_bytes.div_ceil(self.slabs / 2)
    }

    /// The bytes of parity in each slab. The last is padded with zeros.
    fn share(self) -> u64 {
        self.geometry.parity_bytes().div_ceil(self.slabs as u64)
    }

    pub fn slab_bytes(self) -> u64 {
        (HEADER + self.row_bytes()) as u64 + self.share()
    }

    pub fn file_bytes(self) -> u64 {
        self.slabs as u64 * self.slab_bytes()
    }

    pub fn shards(self) -> Result<Shards, alternant::BuildError> {
        Shards::new(self.slabs / 2, self.slabs / 2)
    }

    /// For `length` bytes of parity from `offset` on: each slab, the place in it, and the part of the bytes.
    pub fn pieces(
        self,
        offset: u64,
        length: usize,
    ) -> impl Iterator<Item = (usize, u64, std::ops::Range<usize>)> {
        let (share, end) = (self.share(), offset + length as u64);
        (offset / share..end.div_ceil(share)).map(move |slab| {
            let part = offset.max(slab * share)..end.min((slab + 1) * share);
            (
                slab as usize,
                self.slab_bytes() - share + part.start % share,
                (part.start - offset) as usize..(part.end - offset) as usize,
            )
        })
    }

    pub fn write_parity(
        self,
        offset: u64,
        bytes: &[u8],
        write: impl Fn(u64, &[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        self.pieces(offset, bytes.len())
            .try_for_each(|(slab, place, part)| write(slab as u64 * self.slab_bytes() + place, &bytes[part]))
    }

    /// Writes everything but the parity.
    pub fn write_index(self, index: &Index, write: impl Fn(u64, &[u8]) -> io::Result<()>) -> io::Result<()> {
        let mut bytes = index.to_bytes();
        let index_hash = hash_of(&bytes);
        bytes.resize(self.slabs * self.row_bytes(), 0);
        let mut rows: Vec<&mut [u8]> = bytes.chunks_mut(self.row_bytes()).collect();
        let (data, parity) = rows.split_at_mut(self.slabs / 2);
        self.shards().map_err(io::Error::other)?.encode(data, parity).map_err(io::Error::other)?;
        for (slab, row) in rows.iter().enumerate() {
            let header = Header { frame: self, index_hash, slab, row_crc: crc32fast::hash(row) };
            write(slab as u64 * self.slab_bytes(), &[&header.to_bytes(), &**row].concat())?;
        }
        let padding = (self.slabs as u64 * self.share() - self.geometry.parity_bytes()) as usize;
        self.write_parity(self.geometry.parity_bytes(), &vec![0; padding], write)
    }
}
