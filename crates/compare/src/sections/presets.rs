//! Standards that no peer here has, in batches.

use alternant::{Code, Symbol};
use compare::table::{head, row, time};
use compare::workload::Workload;

use super::{code, on_vector_backends};

/// About as many symbols as stay in the second cache.
const SYMBOLS: usize = 1 << 18;

fn times<S: Symbol + TryFrom<u32> + PartialEq>(code: &Code) -> [f64; 3] {
    let count = (SYMBOLS / code.length()).next_multiple_of(64);
    let loads =
        [0, (code.designed_distance() - 1) / 2].map(|errors| Workload::<S>::new(code, count, errors, 0));
    let [clean, errors] = loads.each_ref().map(|load| load.decode_batch(code.decoder()));
    [loads[0].encode_batch(code), clean, errors]
}

pub fn run() {
    head(&["a word", "by", "encode", "clean", "most errors"]);
    for spec in [
        "dm-verity",
        "pocsag",
        "qr-format",
        "p25-nid",
        "pdf417:level=5",
        "rs:field=257,parity=32",
        "rs:field=27,parity=6",
        "bch:n=26,t=3,symbols=3",
    ] {
        for code in on_vector_backends(&code(spec)) {
            let times = if code.alphabet_size() <= 256 { times::<u8>(&code) } else { times::<u16>(&code) };
            row([format!("`{spec}`"), code.backend().into()].into_iter().chain(times.map(time)));
        }
    }
}
