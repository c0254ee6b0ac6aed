//! The simd128 kernels against the plain decoder. `run.mjs` calls this under Node.

use alternant::{Algorithm, Code, Options, Shards};
use reference::Random;

/// Returns the number of words compared. A mismatch traps.
#[unsafe(no_mangle)]
pub extern "C" fn check() -> u32 {
    let (mut random, mut compared) = (Random::new(1), 0);
    for spec in
        ["ccsds", "rs:parity=100", "kp4", "bch:n=1023,t=9", "goppa:field=2^9,t=7", "rs:field=2^12,parity=300"]
    {
        let code: Code = spec.parse().unwrap();
        assert_eq!(code.backend(), "simd128");
        let r = code.designed_distance() - 1;
        let mut plain = code.decoder_with(&Options::new().algorithm(Algorithm::Sugiyama)).unwrap();
        for (errors, erasures) in [(0, 0), (r / 2, 0), (r / 4, r / 2), (r / 2 + 1, 0)] {
            let mut word = vec![0; code.length()];
            code.encode(&random.symbols(code.alphabet_size(), code.dimension()), &mut word).unwrap();
            let erased = random.damage(&mut word, code.alphabet_size(), errors, erasures);
            let mut twin = word.clone();
            let success = code.decoder().decode(&mut word, &erased).is_ok();
            assert!(success == plain.decode(&mut twin, &erased).is_ok());
            assert!(word == twin);
            assert!((success || 2 * errors > r));
            compared += 1;
        }
    }
    let shards = Shards::new(5, 3).unwrap();
    let mut buffers = [(); 8].map(|()| random.bytes(100));
    shards.rebuild(&mut buffers, &[5, 6, 7]).unwrap();
    buffers[2][50] ^= 1;
    assert_eq!(shards.mend(&mut buffers, &[]).unwrap(), [2]);
    compared
}
