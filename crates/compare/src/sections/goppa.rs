//! Classic McEliece decapsulation, decoding and hashing both, against PQClean's constant-time code.

use alternant::Code;
use compare::mceliece::{decapsulate, exchanges};
use compare::table::{against, head, ratio, row, time};
use compare::timing::{best, in_turns};

use super::on_vector_backends;

const CIPHERTEXTS: usize = 100;

pub fn run() {
    head(&["parameter set", "PQClean AVX2", "by", "decapsulation", "building the code"]);
    for (index, exchange) in exchanges(CIPHERTEXTS).iter().enumerate() {
        let codes = on_vector_backends(&exchange.code);
        let fastest = in_turns(codes.len() + 1, |index| {
            let seconds = match codes.get(index).map(Code::decoder) {
                Some(mut decoder) => best(|| {
                    for (text, secret) in &exchange.sent {
                        assert_eq!(&decapsulate(&mut decoder, text), secret);
                    }
                }),
                None => best(&exchange.decapsulate),
            };
            [seconds / CIPHERTEXTS as f64]
        });
        let [peer] = fastest[codes.len()];
        for (code, [ours]) in codes.iter().zip(fastest) {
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
