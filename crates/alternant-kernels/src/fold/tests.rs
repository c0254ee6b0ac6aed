//! A fold against its definition, a byte at a time, on every backend.

use alloc::vec;
use alloc::vec::Vec;

use super::{Fold, FoldMaps, FoldShape};
use crate::tests::noise;
use crate::{Backend, ByteMap};

/// Any linear maps serve to test a fold, since its steps need no field.
struct NoiseMaps;

fn noise_map(seed: usize) -> ByteMap {
    ByteMap::new(noise(seed, 8, 8).try_into().unwrap())
}

impl FoldMaps for NoiseMaps {
    fn twiddle(&self, level: u32, point: usize) -> ByteMap {
        noise_map(8 * point + level as usize)
    }

    fn weight(&self, source: usize) -> ByteMap {
        noise_map(3000 + source)
    }

    fn share(&self, target: usize, point: usize) -> ByteMap {
        noise_map(4000 + 256 * target + point)
    }

    fn total_weight(&self, start: usize) -> ByteMap {
        noise_map(3300 + start)
    }

    fn total_share(&self, target: usize) -> ByteMap {
        noise_map(3600 + target)
    }
}

/// One byte of each target, from one of each source.
fn fold_column(shape: &FoldShape, column: &[u8]) -> Vec<u8> {
    let &FoldShape { levels, home, .. } = shape;
    let size = shape.size();
    let mut values = [0; 256];
    let mut totals = 0;
    for (&point, &byte) in shape.sources.iter().zip(column) {
        let is_away = !shape.home().contains(&point);
        values[point] =
            if is_away && !shape.is_weighted() { byte } else { NoiseMaps.weight(point).image(byte) };
        if is_away && shape.has_totals() {
            totals ^= NoiseMaps.total_weight(point / size * size).image(byte);
        }
    }
    let at_home = values[shape.home()].to_vec();
    values[shape.home()].fill(0);
    let pairs = |level: u32| {
        (0..256_usize)
            .filter(move |low| low >> level & 1 == 0)
            .map(move |low| (low, low + (1 << level), NoiseMaps.twiddle(level, low >> level << level)))
    };
    for (low, high, twiddle) in (0..levels).flat_map(pairs) {
        values[high] ^= values[low];
        values[low] ^= twiddle.image(values[high]);
    }
    for point in (0..256).filter(|point| point / size != home / size) {
        values[home + point % size] ^= values[point];
    }
    for (low, high, twiddle) in (0..levels).rev().flat_map(pairs) {
        values[low] ^= twiddle.image(values[high]);
        values[high] ^= values[low];
    }
    let sum = |&target: &usize| {
        let points = shape.home().filter(|point| *point == target || !shape.unknowns().contains(point));
        points.fold(NoiseMaps.total_share(target).image(totals), |sum, point| {
            sum ^ NoiseMaps.share(target, point).image(values[point] ^ at_home[point - home])
        })
    };
    shape.targets.iter().map(sum).collect()
}

#[test]
fn folding_matches_byte_by_byte() {
    for (count, targets, home, is_weighted, length) in [
        (24, 16..24, 16..24, true, 1),
        (31, 23..31, 24..32, false, 65),
        (50, 3..14, 0..16, true, 129),
        (63, 47..63, 48..64, false, 64),
        (255, 223..255, 224..256, false, 1100),
        (200, 100..150, 64..128, true, 128),
        (256, 120..250, 0..256, false, 70),
    ] {
        let sources: Vec<usize> = (0..count).filter(|point| !targets.contains(point)).collect();
        let targets: Vec<usize> = targets.collect();
        let shape = FoldShape::new(&sources, &targets);
        assert_eq!((shape.home(), shape.is_weighted()), (home, is_weighted));
        let data: Vec<Vec<u8>> = sources.iter().map(|&source| noise(source, 8, length)).collect();
        let inputs: Vec<&[u8]> = data.iter().map(Vec::as_slice).collect();
        let mut expected = vec![Vec::new(); targets.len()];
        for offset in 0..length {
            let column: Vec<u8> = data.iter().map(|bytes| bytes[offset]).collect();
            let bytes = fold_column(&shape, &column);
            expected.iter_mut().zip(bytes).for_each(|(target, byte)| target.push(byte));
        }
        for backend in Backend::every() {
            let fold = Fold::new(backend, FoldShape::new(&sources, &targets), &NoiseMaps);
            let mut outputs = vec![vec![7; length]; targets.len()];
            fold.run(&inputs, &mut outputs.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
            assert!(outputs == expected, "{backend:?} {count}");
        }
    }
}
