//! The kinds of damage that a protected file must survive.

use crate::Random;

/// Spoils the data, or its recovery file, or both.
pub type Spoil = fn(&mut Random, &mut Vec<u8>, &mut Vec<u8>);

/// Fills this percentage of the bytes with noise, in one run.
pub fn burst(random: &mut Random, bytes: &mut [u8], percent: usize) {
    let length = bytes.len() * percent / 100;
    let start = random.between(0, bytes.len() - length);
    bytes[start..start + length].copy_from_slice(&random.bytes(length));
}

fn scatter(random: &mut Random, bytes: &mut [u8], one_in: usize) {
    for position in random.positions(bytes.len(), bytes.len() / one_in) {
        bytes[position] ^= random.between(1, 255) as u8;
    }
}

fn zero_sectors(random: &mut Random, bytes: &mut [u8], size: usize, percent: usize) {
    let count = bytes.len() / size;
    for sector in random.positions(count, count * percent / 100) {
        bytes[sector * size..][..size].fill(0);
    }
}

/// Each with its description. All are within 10% redundancy.
pub const DAMAGE: [(&str, Spoil); 12] = [
    ("an 8% burst of noise", |random, data, _| burst(random, data, 8)),
    ("one wrong byte in 500", |random, data, _| scatter(random, data, 500)),
    ("3% of 4 KiB sectors zeroed", |random, data, _| zero_sectors(random, data, 4096, 3)),
    ("1% of 512-byte sectors zeroed", |random, data, _| zero_sectors(random, data, 512, 1)),
    ("the last 5% cut off", |_, data, _| data.truncate(data.len() / 100 * 95)),
    ("junk appended", |random, data, _| data.extend(random.bytes(12345))),
    ("a byte inserted", |_, data, _| data.insert(data.len() / 7, 1)),
    ("1,000 bytes deleted", |_, data, _| drop(data.drain(data.len() / 3..data.len() / 3 + 1000))),
    ("a 3% burst, and one wrong byte in 10,000", |random, data, _| {
        burst(random, data, 3);
        scatter(random, data, 10_000);
    }),
    ("a 2% burst, and the first 64 KiB of recovery data gone", |random, data, recovery| {
        burst(random, data, 2);
        recovery.drain(..65536);
    }),
    ("a 2% burst, and the last 64 KiB of recovery data gone", |random, data, recovery| {
        burst(random, data, 2);
        recovery.truncate(recovery.len() - 65536);
    }),
    ("one wrong byte in 1,000 in both files", |random, data, recovery| {
        [data, recovery].into_iter().for_each(|bytes| scatter(random, bytes, 1000))
    }),
];
