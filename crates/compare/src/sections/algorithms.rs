//! The algorithms side by side, and arbitrary points against cyclic ones.

use alternant::{Algorithm, Options};
use compare::table::{head, row, time};
use compare::workload::Workload;
use reference::Random;

use super::code;

pub fn run() {
    let rs = code("rs:n=255,k=235");
    let goppa = code("goppa:field=2^8,t=10");
    let loads = [(&rs, 10, 0), (&rs, 5, 10), (&goppa, 10, 0)]
        .map(|(code, errors, erasures)| (code, Workload::<u8>::new(code, 200, errors, erasures)));
    head(&[
        "a word",
        "RS(255,235), 10 errors",
        "5 errors and 10 erasures",
        "binary Goppa [256,176], 10 errors",
    ]);
    for algorithm in Algorithm::all()
        .filter(|algorithm| !matches!(algorithm, Algorithm::Groebner | Algorithm::GuruswamiSudan))
    {
        let options = Options::new().algorithm(algorithm);
        let cells = loads.iter().map(|(code, load)| {
            code.decoder_with(&options).map_or("-".into(), |decoder| time(load.decode(decoder)))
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
