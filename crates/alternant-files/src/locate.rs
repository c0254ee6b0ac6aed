//! Finding blocks that inserted or deleted bytes have moved, by a CRC that rolls along the file.

use std::fs::File;
use std::ops::Range;

use crate::data::{SEGMENT, Shifts};
use crate::fs::read_at;
use crate::geometry::checksum;
use crate::index::{Entry, Index};

/// Moves a CRC-32 over a window of fixed length on by a byte.
struct Roller {
    entering: [u32; 256],
    leaving: [u32; 256],
}

impl Roller {
    fn new(window: usize) -> Self {
        let entering: [u32; 256] = std::array::from_fn(|byte| crc32fast::hash(&[byte as u8]));
        let mut roller = Self { entering, leaving: [0; 256] };
        let mut bytes = vec![0; window + 1];
        let zeros = crc32fast::hash(&bytes[1..]);
        for byte in 0..256 {
            bytes[0] = byte as u8;
            roller.leaving[byte] = crc32fast::hash(&bytes) ^ zeros;
        }
        roller
    }

    #[inline]
    fn roll(&self, crc: u32, leaving: u8, entering: u8) -> u32 {
        (crc >> 8) ^ self.entering[usize::from(crc as u8 ^ entering)] ^ self.leaving[usize::from(leaving)]
    }
}

/// Looks for the `bad` blocks that lie wholly in one file, in the parts of it that no good block claims.
pub(crate) fn search(index: &Index, entry: &Entry, file: &File, bad: &[bool]) -> Shifts {
    let geometry = index.geometry;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    let (block, start) = (geometry.block as u64, entry.bytes.start);
    let inside = start.div_ceil(block) as usize..(entry.bytes.end / block) as usize;
    let home = |number: usize| geometry.bytes(number) - start;
    // By CRC, with the rest of the checksum.
    let mut wanted: Vec<(u64, usize)> = inside
        .clone()
        .filter(|&number| bad[number])
        .map(|number| (index.checksums[number].rotate_left(32), number))
        .collect();
    wanted.sort_unstable();
    if wanted.is_empty() {
        return Shifts::new();
    }
    let mut filter = vec![0_u64; (wanted.len() * 4).next_power_of_two().min(1 << 18)];
    let slot = |crc: u32, length: usize| (crc as usize >> 6) & (length - 1);
    for crc in wanted.iter().map(|item| (item.0 >> 32) as u32) {
        let length = filter.len();
        filter[slot(crc, length)] |= 1 << (crc % 64);
    }

    let mut moved: Vec<Option<i64>> = inside.clone().map(|number| (!bad[number]).then_some(0)).collect();
    let mut try_window = |crc: u32, position: u64, window: &[u8]| {
        let from = wanted.partition_point(|item| ((item.0 >> 32) as u32) < crc);
        if wanted.get(from).is_none_or(|item| (item.0 >> 32) as u32 != crc) {
            return false;
        }
        let key = checksum(window).rotate_left(32);
        let same = &wanted
            [wanted.partition_point(|item| item.0 < key)..wanted.partition_point(|item| item.0 <= key)];
        // Equal blocks can all be read from one place.
        if same.first().is_some_and(|item| moved[item.1 - inside.start].is_none()) {
            for &(_, number) in same {
                moved[number - inside.start] = Some(position as i64 - home(number) as i64);
            }
        }
        !same.is_empty()
    };
    let roller = Roller::new(geometry.block);
    let mut buffer = Vec::new();
    let mut gap_start = 0;
    for claimed in inside.clone().filter(|&number| !bad[number]).map(home).chain([size]) {
        // A moved block can reach into a claimed one where the data repeats.
        let gap = std::mem::replace(&mut gap_start, claimed + block)..claimed;
        for from in gap.clone().step_by(SEGMENT) {
            buffer.resize(
                (size.min(gap.end + block).saturating_sub(from)).min(SEGMENT as u64 + block) as usize,
                0,
            );
            read_at(file, from as i64, &mut buffer);
            scan(&roller, &buffer, geometry.block, |crc, offset, window| {
                filter[slot(crc, filter.len())] >> (crc % 64) & 1 == 1
                    && try_window(crc, from + offset as u64, window)
            });
        }
    }
    shifts(&moved, inside, block)
}

/// Offers `found` each window, and skips to its end when that takes it.
fn scan(roller: &Roller, bytes: &[u8], window: usize, mut found: impl FnMut(u32, usize, &[u8]) -> bool) {
    let mut offset = 0;
    while let Some(mut crc) = bytes.get(offset..offset + window).map(crc32fast::hash) {
        while !found(crc, offset, &bytes[offset..offset + window]) {
            let Some(&entering) = bytes.get(offset + window) else { return };
            (crc, offset) = (roller.roll(crc, bytes[offset], entering), offset + 1);
        }
        offset += window;
    }
}

/// A block that was not found may only be damaged, so it is taken to have moved with the last two that moved alike.
fn shifts(moved: &[Option<i64>], numbers: Range<usize>, block: u64) -> Shifts {
    let mut shifts = Shifts::new();
    let mut current = 0;
    let mut last = 0;
    let mut settled = 0;
    for (number, found) in (numbers.start..).zip(moved.iter().chain([&None])) {
        if let Some(shift) = *found {
            (settled, last) = (if shift == last { shift } else { settled }, shift);
        }
        let shift = found.unwrap_or(settled);
        if shift != std::mem::replace(&mut current, shift) {
            shifts.insert(number as u64 * block, shift);
        }
    }
    shifts
}
