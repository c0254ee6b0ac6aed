//! Shards.

use alternant::{DecodeError, Shards};
use reference::Random;

use crate::*;

fn encoded(shards: &Shards, data: usize, parity: usize, length: usize) -> Vec<Vec<u8>> {
    let mut random = Random::new(length as u64);
    let mut buffers: Vec<Vec<u8>> = (0..data + parity).map(|_| random.bytes(length)).collect();
    let (data, parity) = buffers.split_at_mut(data);
    shards.encode(data, parity).unwrap();
    buffers
}

#[test]
fn each_column_is_a_lagrange_codeword_and_any_k_shards_restore_the_rest() {
    let mut random = Random::new(1);
    for (k, r, length) in [
        (1, 1, 1),
        (10, 4, 129),
        (17, 15, 128),
        (224, 32, 70),
        (223, 32, 700),
        (150, 61, 513),
        (3, 0, 9),
        (5, 3, 0),
    ] {
        for backend in alternant::backends() {
            let shards = Shards::new(k, r).unwrap().with_backend(backend).unwrap();
            let buffers = encoded(&shards, k, r, length);
            let plain = code(&format!("lagrange:field=256,n={},k={k},encoding=sequential", k + r));
            assert!((0..length).all(|j| {
                plain.is_codeword(&buffers.iter().map(|shard| shard[j]).collect::<Vec<u8>>()).unwrap()
            }));
            for missing in
                [random.positions(k + r, r / 2), random.positions(k + r, r), (k / 3..k / 3 + r).collect()]
            {
                let mut damaged = buffers.clone();
                missing.iter().for_each(|&index| damaged[index].fill(0xee));
                shards.rebuild(&mut damaged, &missing).unwrap();
                assert_eq!(damaged, buffers);
            }
        }
    }
}

#[test]
fn silent_corruption_is_found_and_mended_or_nothing_changes() {
    let shards = Shards::new(10, 5).unwrap();
    let buffers = encoded(&shards, 10, 5, 20_000);
    let mut damaged = buffers.clone();
    damaged[1].fill(0);
    damaged[12] = Random::new(2).bytes(20_000);
    // More shards are wrong than the radius, but never at one offset.
    for &(index, offset) in &[(0, 5), (3, 4096), (14, 4097), (7, 19_999)] {
        damaged[index][offset] ^= 1;
    }
    let mut worse = damaged.clone();
    assert_eq!(shards.mend(&mut damaged, &[1]).unwrap(), [0, 3, 7, 12, 14]);
    assert!(damaged == buffers);

    worse[8][19_999] ^= 1;
    let before = worse.clone();
    assert!(matches!(shards.mend(&mut worse, &[1]), Err(DecodeError::Uncorrectable { .. })));
    assert!(worse == before);
}

#[test]
fn the_parity_bytes_are_permanent() {
    // Through (0, 1), (1, 2) and (2, 7) in GF(2^8) modulo 0x11d runs 1 + 3x, which goes on with 4 and 13.
    let mut parity = [[0], [0]];
    Shards::new(3, 2).unwrap().encode(&[[1], [2], [7]], &mut parity).unwrap();
    assert_eq!(parity, [[4], [13]]);
}

#[test]
fn bad_shapes_are_refused() {
    let shards = Shards::new(2, 1).unwrap();
    assert!(Shards::new(0, 1).is_err() && Shards::new(200, 57).is_err());
    assert!(shards.encode(&[vec![0; 2], vec![0; 3]], &mut [vec![0; 2]]).is_err());
    assert!(shards.encode(&[[0]], &mut [[0]]).is_err());
    assert!(matches!(shards.rebuild(&mut [[0]; 3], &[3]), Err(DecodeError::Input(_))));
    assert!(matches!(shards.rebuild(&mut [[0]; 3], &[0, 1]), Err(DecodeError::Uncorrectable { .. })));
}
