//! Our speed beside that of the last release, which is built from the git history. No job should be slower.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use compare::table::{beside, head, row};
use compare::timing::in_turns;

use super::codes::{self, Job, describe, seconds};
use super::{algorithms, built, vector_backends};

const RELEASE: &str = "2307b70";

const LONG: &str = "rs:n=65535,parity=1024";
const LONGER: &str = "rs:n=65535,parity=16384";
const UNKNOWN_RS: &str = "rs:n=200,k=180,modulus=0x165,first-root=7,step=13";
const UNKNOWN_FLASH: &str = "nand:size=1024,t=40,modulus=0x4443";

/// Beside those of the section `codes`.
const JOBS: &[Job] = &[
    ("ccsds", "encode", 0, 0),
    ("ccsds", "alone", 0, 0),
    ("ccsds", "alone", 16, 0),
    ("ccsds", "alone", 8, 16),
    ("ccsds:interleave=5", "alone", 16, 0),
    ("ccsds", "alone", 3, 0),
    ("ccsds", "alone", 8, 0),
    ("ccsds", "batch", 0, 0),
    ("ccsds", "batch", 16, 0),
    ("ccsds", "batch", 8, 16),
    ("ccsds:interleave=5", "stream", 16, 0),
    ("rs:n=255,k=127", "batch", 64, 0),
    ("rs:n=32,k=28", "batch", 2, 0),
    ("nand:size=512,t=8", "encode-stream", 0, 0),
    ("nand:size=512,t=8", "stream", 8, 0),
    ("nand:size=1024,t=24", "stream", 24, 0),
    ("nand:size=1024,t=40", "encode-stream", 0, 0),
    ("nand:size=1024,t=40", "stream", 40, 0),
    ("kp4", "encode", 0, 0),
    ("kp4", "batch", 15, 0),
    ("rs:n=4095,parity=104", "alone", 52, 0),
    ("rs:n=4095,parity=106", "alone", 53, 0),
    (LONG, "encode", 0, 0),
    (LONG, "alone", 0, 0),
    (LONG, "alone", 512, 0),
    (LONGER, "alone", 8192, 0),
    ("goppa:field=2^12,t=64,n=3488", "alone", 64, 0),
    ("goppa:field=2^13,t=96,n=4608", "alone", 96, 0),
    ("goppa:field=2^13,t=128", "alone", 128, 0),
    ("rs:n=14,k=10", "encode-shards", 0, 0),
    ("rs:n=14,k=10", "shards", 0, 4),
    ("rs:n=255,k=223", "encode-shards", 0, 0),
    ("rs:n=255,k=223", "shards", 0, 32),
    ("rs:n=255,k=223", "simulate", 12, 0),
    (UNKNOWN_RS, "identify", 0, 0),
    (UNKNOWN_RS, "identify-any-length", 0, 0),
    (UNKNOWN_FLASH, "identify", 0, 0),
    (UNKNOWN_FLASH, "identify-any-length", 0, 0),
];

/// Beside those of the section `algorithms`.
const NAMED: &[(Job, &str)] = &[
    ((LONG, "alone", 512, 0), "gao"),
    ((LONGER, "alone", 8192, 0), "gao"),
    ((codes::GOLAY, "alone", 3, 0), "groebner"),
    (("bch:n=255,t=3", "alone", 3, 0), "groebner"),
    (("rs:n=255,k=63", "alone", 115, 0), "guruswami-sudan"),
];

/// The release's build of the program `job`, and ours.
fn programs() -> Result<[PathBuf; 2], String> {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = std::env::current_exe().unwrap().with_file_name(RELEASE);
    let run = |command: &mut Command| match command.status() {
        Ok(status) if status.success() => Ok(()),
        _ => Err(format!("{command:?} failed")),
    };
    let examples = folder.join("crates/alternant/examples");
    let archive = folder.with_extension("tar");
    fs::create_dir_all(&examples).unwrap();
    run(Command::new("git").args(["archive", RELEASE, "-o"]).arg(&archive).current_dir(here.join("../..")))?;
    run(Command::new("tar").arg("-xf").arg(&archive).current_dir(&folder))?;
    fs::copy(here.join("src/bin/job.rs"), examples.join("job.rs")).unwrap();
    let build =
        "build --quiet --release -p alternant --features sim --example job --target-dir target".split(' ');
    run(Command::new(env!("CARGO")).args(build).current_dir(&folder))?;
    Ok([folder.join("target/release/examples/job"), built("job")])
}

/// Our time, and how many times faster that is. The release has no `avx2-gfni`, so that meets its `avx2`.
fn cell(programs: &[PathBuf; 2], backend: &str, job: Job, algorithm: &str) -> String {
    let backends = [backend.trim_end_matches("-gfni"), backend];
    let fastest = in_turns(2, |index| [seconds(&programs[index], backends[index], job, algorithm)]);
    beside(fastest[1][0], fastest[0][0])
}

pub fn run() {
    let programs = match programs() {
        Ok(programs) => programs,
        Err(reason) => return println!("skipped: {reason}"),
    };
    let backends = vector_backends();
    head(&[&["a codeword", "job", "algorithm"], &backends[..]].concat());
    let by_auto = codes::JOBS.iter().chain(JOBS).map(|&job| (job, "auto".to_owned()));
    let by_name = algorithms::named().flat_map(|algorithm| {
        let jobs = algorithms::JOBS.into_iter().filter(move |&job| algorithms::serves(algorithm, job));
        jobs.map(move |job| (job, algorithm.to_string()))
    });
    let others = NAMED.iter().map(|&(job, algorithm)| (job, algorithm.to_owned()));
    for (job, algorithm) in by_auto.chain(by_name).chain(others) {
        let cells = backends.iter().map(|backend| cell(&programs, backend, job, &algorithm));
        row(describe(job).into_iter().chain([algorithm.clone()]).chain(cells));
    }
}
