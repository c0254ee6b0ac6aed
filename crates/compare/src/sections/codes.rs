//! Jobs that no peer here does. Each is timed by the program `job`, which other releases can build too.

use std::path::Path;
use std::process::Command;

use compare::table::{head, row, time};
use compare::timing::in_turns;

use super::{built, vector_backends};

pub(super) const GOLAY: &str = "bch:n=23,t=2,field=2^11";
const FLASH: &str = "nand:size=512,t=8,mask=mtd,page=512,spare=16";
const VERITY: &str = "dm-verity:interleave=4096";

/// A spec, the manner that `job` takes, and the errors and the erasures in each codeword.
pub(super) type Job = (&'static str, &'static str, usize, usize);

pub(super) const JOBS: &[Job] = &[
    (FLASH, "stream", 0, 0),
    (FLASH, "stream", 2, 0),
    (FLASH, "stream", 4, 0),
    ("dvb-s2", "stream", 12, 0),
    (VERITY, "encode-stream", 0, 0),
    (VERITY, "stream", 0, 0),
    (VERITY, "stream", 1, 0),
    ("pocsag", "batch", 2, 0),
    ("qr-format", "batch", 3, 0),
    (GOLAY, "batch", 3, 0),
    ("p25-nid", "batch", 11, 0),
    ("pdf417:level=5", "batch", 32, 0),
    ("rs:field=257,parity=32", "batch", 16, 0),
    ("rs:field=27,parity=6", "batch", 3, 0),
    ("cd-c1", "alone", 2, 0),
    ("pocsag", "alone", 2, 0),
    ("kp4", "alone", 15, 0),
];

/// The seconds that a build of `job` takes for a codeword.
pub(super) fn seconds(program: &Path, backend: &str, job: Job, algorithm: &str) -> f64 {
    let (spec, manner, errors, erasures) = job;
    let mut command = Command::new(program);
    command.args([spec, manner, &errors.to_string(), &erasures.to_string(), algorithm]);
    let output = command.env("ALTERNANT_BACKEND", backend).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).trim().parse().unwrap()
}

/// The cells that name a job.
pub(super) fn describe((spec, manner, errors, erasures): Job) -> [String; 2] {
    let what = match (manner, errors, erasures) {
        ("encode", ..) => "encode one word".into(),
        ("encode-stream", ..) => "encode a stream".into(),
        ("encode-shards", ..) => "encode shards".into(),
        ("identify" | "identify-any-length", ..) => manner.into(),
        (_, 0, 0) => format!("clean, {manner}"),
        (_, 0, _) => format!("{erasures} erasures, {manner}"),
        (_, 1, 0) => format!("1 error, {manner}"),
        (_, _, 0) => format!("{errors} errors, {manner}"),
        _ => format!("{errors} errors + {erasures} erasures, {manner}"),
    };
    [format!("`{spec}`"), what]
}

pub fn run() {
    let program = built("job");
    let backends = vector_backends();
    head(&[&["a codeword", "job"], &backends[..]].concat());
    for &job in JOBS {
        let fastest = in_turns(backends.len(), |index| [seconds(&program, backends[index], job, "auto")]);
        row(describe(job).into_iter().chain(fastest.iter().map(|&[seconds]| time(seconds))));
    }
}
