//! Flash BCH against Linux's, through the Python package `bchlib`.

use compare::table::{against, head, row, time};
use compare::timing::{best, best_with};
use reference::Random;

use super::{code, on_vector_backends, python};

const STEPS: usize = 500;

pub fn run() {
    head(&["step", "by", "encode", "clean step", "t errors"]);
    for (size, m, t) in [(512, 13, 8), (1024, 14, 24), (1024, 14, 40)] {
        let mut random = Random::new(1);
        let label = format!("{size} bytes, t = {t}");
        let peer = match python("bch.py", &[size, m, t]) {
            Ok(times) => times,
            Err(reason) => return println!("skipped: {reason}"),
        };
        row([label, "Linux".into()].into_iter().chain(peer.iter().copied().map(time)));
        let data = random.bytes(STEPS * size);
        for code in on_vector_backends(&code(&format!("nand:size={size},t={t}"))) {
            let (mut sent, mut decoder) = (Vec::new(), code.decoder());
            let encode = best(|| {
                sent.clear();
                code.encode_stream(&data, &mut sent).unwrap();
            });
            let [clean, errors] = [0, t].map(|errors| {
                let mut received = sent.clone();
                code.edit_stream(&mut received, &[], &mut |bits, _| drop(random.damage(bits, 2, errors, 0)))
                    .unwrap();
                let mut stream = received.clone();
                let work = |stream: &mut [u8]| {
                    assert_eq!(decoder.decode_stream(stream, &[], None).unwrap().failed, 0)
                };
                let seconds = best_with(&mut stream[..], |stream| stream.copy_from_slice(&received), work);
                assert!(stream == sent);
                seconds
            });
            let cells = [encode, clean, errors]
                .map(|seconds| seconds / STEPS as f64)
                .into_iter()
                .zip(&peer)
                .zip([8.0, 8.0, 3.0]);
            row([String::new(), code.backend().into()].into_iter().chain(cells.map(
                |((ours, &theirs), target)| format!("{}, {}", time(ours), against(ours, theirs, target)),
            )));
        }
    }
}
