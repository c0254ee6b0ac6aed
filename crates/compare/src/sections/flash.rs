//! The controllers' page layouts beside Linux's plain one with the same code, and the search for them.

use std::time::Instant;

use alternant::{Code, Dump};
use compare::table::{head, row, time};
use compare::timing::{best_with, in_turns};
use reference::Random;

use super::{code, on_vector_backends};

const PAGES: usize = 128;
/// Each preset with a BCH code, and the size and the t of its steps.
const LAYOUTS: [(&str, usize, usize); 10] = [
    ("omap:page=2048,spare=64", 512, 8),
    ("pmecc:page=2048,spare=64", 512, 4),
    ("brcm:page=2048,spare=64", 512, 8),
    ("brcm:page=2048,spare=64,t=4,modulus=0x201b", 512, 4),
    ("gpmi:page=2048,spare=128", 512, 18),
    ("qcom:page=4096,spare=224,t=8", 512, 8),
    ("sunxi:page=4096,spare=224,t=24,layout=scrambled", 1024, 24),
    ("mtk:page=2048,spare=64", 512, 4),
    ("amlogic:page=2048,spare=64", 512, 8),
    ("marvell:page=2048,spare=64", 2048, 16),
];

/// The times from a raw page to its data: clean, and with t / 2 flips in each step.
fn times(code: &Code) -> [f64; 2] {
    let mut random = Random::new(1);
    let mut decoder = code.decoder();
    let data = random.bytes(PAGES * code.block_bytes().0);
    [0, decoder.max_errors() / 2].map(|errors| {
        let mut dump = Vec::new();
        code.encode_stream(&data, &mut dump).unwrap();
        code.edit_stream(&mut dump, &[], &mut |bits, _| drop(random.damage(bits, 2, errors, 0))).unwrap();
        let mut read = Vec::new();
        let work = |pages: &mut [u8]| {
            read.clear();
            decoder.decode_stream(pages, &[], None).unwrap();
            code.message_stream(pages, &mut read).unwrap();
        };
        let seconds = best_with(&mut dump.clone()[..], |pages| pages.copy_from_slice(&dump), work);
        assert!(read == data);
        seconds / PAGES as f64
    })
}

/// The time to find the layout of 16 pages behind 64 MiB of erased ones.
fn search(code: &Code) -> f64 {
    let (data, raw) = code.block_bytes();
    let erased = (64 << 20) / raw;
    let mut dump = vec![0xff; erased * raw];
    code.at_page(erased as u64).encode_stream(&Random::new(2).bytes(16 * data), &mut dump).unwrap();
    let begun = Instant::now();
    assert!(Dump::new(&dump).identify().is_ok());
    begun.elapsed().as_secs_f64()
}

pub fn run() {
    head(&["`nand-`", "clean page", "t / 2 flips in each step", "`identify`"]);
    for (keys, size, t) in LAYOUTS {
        let layout = code(&format!("nand-{keys}"));
        let page = layout.block_bytes().0;
        let plain =
            code(&format!("nand:size={size},t={t},m={},page={page},spare=224", layout.field().degree()));
        let codes = [&layout, &plain].map(|code| on_vector_backends(code).pop().unwrap());
        let fastest = in_turns(2, |index| times(&codes[index]));
        let cells = [0, 1]
            .map(|kind| format!("{}, {:.2}", time(fastest[0][kind]), fastest[1][kind] / fastest[0][kind]));
        row([format!("`{keys}`")].into_iter().chain(cells).chain([time(search(&layout))]));
    }
}
