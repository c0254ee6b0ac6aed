//! Classic McEliece decapsulation, decoding and hashing both, against PQClean's constant-time code.

use alternant::Code;
use compare::mceliece::{decapsulate, exchanges};
use compare::table::{head, ratio, row, time};
use compare::timing::{best, in_turns};

use super::on_vector_backends;

const CIPHERTEXTS: usize = 100;

pub fn run() {
    head(&["parameter set", "PQClean AVX2", "by", "decapsulation", "building the code"]);
    for exchange in exchanges(CIPHERTEXTS) {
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
            row([
                exchange.name.into(),
                time(peer),
                code.backend().into(),
                format!("{}, {}", time(ours), ratio(ours, peer)),
                time(building),
            ]);
        }
    }
}
