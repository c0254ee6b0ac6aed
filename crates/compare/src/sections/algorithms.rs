//! The algorithms side by side, and arbitrary points against cyclic ones.

use alternant::{Algorithm, Options};
use compare::table::{head, row, time};
use compare::workload::Workload;
use reference::Random;

use super::{code, release};

pub fn run() {
    let programs = match release::programs() {
        Ok(programs) => programs,
        Err(reason) => return println!("skipped: {reason}"),
    };
    let rs = "rs:n=255,k=235";
    let jobs = [(rs, "alone", 10, 0), (rs, "alone", 5, 10), ("goppa:field=2^8,t=10", "alone", 10, 0)];
    head(&[
        "a word",
        "RS(255,235), 10 errors",
        "5 errors and 10 erasures",
        "binary Goppa [256,176], 10 errors",
    ]);
    for algorithm in Algorithm::all().filter(|algorithm| {
        !algorithm.is_soft() && !matches!(algorithm, Algorithm::Groebner | Algorithm::GuruswamiSudan)
    }) {
        let options = Options::new().algorithm(algorithm);
        let cells = jobs.map(|job| match code(job.0).decoder_with(&options) {
            Ok(decoder) => release::cell(&programs, decoder.code().backend(), job, &algorithm.to_string()),
            Err(_) => "-".into(),
        });
        row([format!("`{algorithm}`")].into_iter().chain(cells));
    }

    let points = Random::new(1).positions(256, 255);
    let multipliers = Random::new(2).symbols(255, 255).iter().map(|y| y + 1).collect::<Vec<_>>();
    let codes = [
        code("rs:n=255,k=223"),
        code(&format!("grs:field=256,k=223,points={points:?},multipliers={multipliers:?}")),
    ];
    println!();
    head(&["16 errors", "RS(255,223)", "GRS(255,223) on random points"]);
    let [cyclic, general] =
        codes.map(|code| time(Workload::<u8>::new(&code, 2000, 16, 0).decode(code.decoder())));
    row(["`auto`", &cyclic, &general]);
}
