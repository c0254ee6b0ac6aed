//! Times alternant against its peers: `cargo run --release -p compare [-- SECTION...]`.
//!
//! A section is one file with a `run` function that checks its output and prints Markdown.

mod sections;

use std::process::ExitCode;
use std::{env, fs};

/// Each section's name on the command line, its heading, and its entry point.
const SECTIONS: &[(&str, &str, fn())] = &[
    ("rs", "Reed-Solomon on bytes", sections::rs::run),
    ("layouts", "Interleaving, masks, punctures and erasures", sections::layouts::run),
    ("command", "The decode command", sections::command::run),
    ("release", "Beside the first release", sections::release::run),
    ("algorithms", "The algorithms", sections::algorithms::run),
    ("bch", "Binary BCH", sections::bch::run),
    ("flash", "Flash pages", sections::flash::run),
    ("wide", "Wide symbols and long codes", sections::wide::run),
    ("goppa", "Large Goppa codes", sections::goppa::run),
    ("shards", "Shards", sections::shards::run),
    ("search", "Past the designed distance, simulate and identify", sections::search::run),
    ("soft", "Soft and joint decoding", sections::soft::run),
    ("links", "Radio links", sections::links::run),
    ("files", "Recovery files", sections::files::run),
    ("bindings", "C and Python", sections::bindings::run),
];

fn main() -> ExitCode {
    let chosen: Vec<String> = env::args().skip(1).collect();
    let names: Vec<&str> = SECTIONS.iter().map(|section| section.0).collect();
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("there is no section {unknown:?}; the sections are {}", names.join(", "));
        return ExitCode::from(2);
    }
    if !env::current_exe().is_ok_and(|path| path.parent().is_some_and(|folder| folder.ends_with("release"))) {
        eprintln!("warning: built without --release, so these times say little");
    }
    println!("Processor: {}", processor());
    for (name, heading, run) in SECTIONS {
        if chosen.is_empty() || chosen.iter().any(|choice| choice == name) {
            println!("\n## {heading}\n");
            run();
        }
    }
    ExitCode::SUCCESS
}

/// The processor's name, and the extensions that decide which kernels it can run.
fn processor() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let value = |key: &str| {
        info.lines()
            .filter_map(|line| line.split_once(':'))
            .find(|(name, _)| name.trim() == key)
            .map(|pair| pair.1.trim())
    };
    let name = value("model name").unwrap_or(env::consts::ARCH);
    let (Some(flags), Some(family), Some(model)) = (value("flags"), value("cpu family"), value("model"))
    else {
        return name.to_owned();
    };
    let extensions = ["avx2", "avx512bw", "gfni", "vpclmulqdq"].map(|extension| {
        let present = flags.split(' ').any(|flag| flag == extension);
        format!("{}{extension}", if present { "" } else { "no " })
    });
    format!("{name} (family {family}, model {model}; {})", extensions.join(", "))
}
