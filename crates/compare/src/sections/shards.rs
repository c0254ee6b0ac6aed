//! Shards against ISA-L and `reed-solomon-simd`. Rebuilding restores the first r shards, with any
//! matrix prepared beforehand, and rates count the data shards.

use alternant::Shards;
use compare::isal::Coder;
use compare::table::{against, head, rate, row};
use compare::timing::{best, in_turns};
use reed_solomon_simd::{ReedSolomonDecoder, ReedSolomonEncoder};
use reference::Random;

use super::on_vector_backends;

/// Each timing repeats its work this often, to last long enough.
const REPEATS: usize = 16;

fn repeated(mut work: impl FnMut()) -> f64 {
    best(|| (0..REPEATS).for_each(|_| work())) / REPEATS as f64
}

/// The matrix that gives the `targets` from the `sources`, read off by rebuilding unit vectors.
fn matrix(shards: &Shards, targets: &[usize], count: usize) -> Vec<u8> {
    let sources: Vec<usize> = (0..count).filter(|index| !targets.contains(index)).collect();
    let mut units: Vec<Vec<u8>> =
        (0..count).map(|index| sources.iter().map(|&source| u8::from(source == index)).collect()).collect();
    shards.rebuild(&mut units, targets).unwrap();
    targets.iter().flat_map(|&index| units[index].clone()).collect()
}

fn isal(shards: &Shards, buffers: &mut [&mut [u8]], k: usize) -> Result<[f64; 2], String> {
    let (count, r) = (buffers.len(), buffers.len() - k);
    let encoder = Coder::new(k, &matrix(shards, &(k..count).collect::<Vec<_>>(), count))?;
    let rebuilder = Coder::new(k, &matrix(shards, &(0..r).collect::<Vec<_>>(), count))?;
    let (data, parity) = buffers.split_at_mut(k);
    let encode = repeated(|| encoder.run(data, parity));
    let (lost, kept) = buffers.split_at_mut(r);
    Ok([encode, repeated(|| rebuilder.run(kept, lost))])
}

fn simd(_: &Shards, buffers: &mut [&mut [u8]], k: usize) -> Result<[f64; 2], String> {
    let (r, size) = (buffers.len() - k, buffers[0].len());
    let mut encoder = ReedSolomonEncoder::new(k, r, size).unwrap();
    let mut decoder = ReedSolomonDecoder::new(k, r, size).unwrap();
    let parity = reed_solomon_simd::encode(k, r, &buffers[..k]).unwrap();
    let encode = repeated(|| {
        buffers[..k].iter().for_each(|shard| encoder.add_original_shard(shard).unwrap());
        assert_eq!(encoder.encode().unwrap().recovery(0).unwrap()[0], parity[0][0]);
    });
    let rebuild = repeated(|| {
        (r..k).for_each(|index| decoder.add_original_shard(index, &buffers[index]).unwrap());
        for (index, shard) in parity.iter().enumerate() {
            decoder.add_recovery_shard(index, shard).unwrap();
        }
        assert_eq!(decoder.decode().unwrap().restored_original(0).unwrap()[0], buffers[0][0]);
    });
    Ok([encode, rebuild])
}

fn ours(shards: &Shards, buffers: &mut [&mut [u8]], k: usize) -> [f64; 2] {
    let r = buffers.len() - k;
    let (data, parity) = buffers.split_at_mut(k);
    let encode = repeated(|| shards.encode(data, parity).unwrap());
    let rebuilder = shards.rebuilder(&(0..r).collect::<Vec<_>>()).unwrap();
    buffers[..r].iter_mut().for_each(|shard| shard.fill(0));
    [encode, repeated(|| rebuilder.rebuild(buffers).unwrap())]
}

pub fn run() {
    type Peer = fn(&Shards, &mut [&mut [u8]], usize) -> Result<[f64; 2], String>;
    head(&["shards", "by", "encode", "rebuild"]);
    for (k, r, size, name, peer, target) in
        [(10, 4, 32768, "ISA-L", isal as Peer, 1.0), (223, 32, 2048, "`reed-solomon-simd`", simd, 1.5)]
    {
        let shards = Shards::new(k, r).unwrap();
        let mut storage = Random::new(1).bytes((k + r) * (size + 64) + 64);
        let start = storage.as_ptr().align_offset(64);
        let mut buffers: Vec<&mut [u8]> = storage[start..]
            .chunks_exact_mut(size + 64)
            .take(k + r)
            .map(|chunk| &mut chunk[..size])
            .collect();
        let original = buffers[..k].concat();
        if let Err(reason) = peer(&shards, &mut buffers, k) {
            row([format!("{k}+{r}"), format!("skipped: {reason}"), String::new(), String::new()]);
            continue;
        }
        let backends: Vec<&str> =
            on_vector_backends(shards.code()).iter().map(|code| code.backend()).collect();
        let fastest = in_turns(backends.len() + 1, |index| {
            let times = match backends.get(index) {
                Some(backend) => ours(&shards.with_backend(backend).unwrap(), &mut buffers, k),
                None => peer(&shards, &mut buffers, k).unwrap(),
            };
            assert!(buffers[..k].concat() == original);
            times
        });
        let theirs = fastest[backends.len()];
        row([
            format!("{k}+{r}, {} KiB each", size / 1024),
            name.into(),
            rate(k * size, theirs[0]),
            rate(k * size, theirs[1]),
        ]);
        for (backend, times) in backends.into_iter().zip(fastest) {
            let cell =
                |i: usize| format!("{}, {}", rate(k * size, times[i]), against(times[i], theirs[i], target));
            row([String::new(), backend.into(), cell(0), cell(1)]);
        }
    }
}
