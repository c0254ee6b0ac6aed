//! Classic McEliece decapsulation, decoding and hashing both, against PQClean's constant-time code.

use compare::mceliece::{decapsulate, exchanges};
use compare::table::{against, head, ratio, row, time};
use compare::timing::best;

use super::on_vector_backends;

const CIPHERTEXTS: usize = 100;

pub fn run() {
    head(&["parameter set", "PQClean AVX2", "by", "decapsulation", "building the code"]);
    for (index, exchange) in exchanges(CIPHERTEXTS).iter().enumerate() {
        let peer = best(&exchange.decapsulate) / CIPHERTEXTS as f64;
        for code in on_vector_backends(&exchange.code) {
            let mut decoder = code.decoder();
            let ours = best(|| {
                exchange
                    .sent
                    .iter()
                    .for_each(|(text, secret)| assert_eq!(&decapsulate(&mut decoder, text), secret))
            }) / CIPHERTEXTS as f64;
            let building = best(|| drop(code.with_backend(code.backend()).unwrap().decoder()));
            let verdict = if index == 0 { against(ours, peer, 2.0) } else { ratio(ours, peer) };
            row([
                exchange.name.into(),
                time(peer),
                code.backend().into(),
                format!("{}, {verdict}", time(ours)),
                time(building),
            ]);
        }
    }
}
