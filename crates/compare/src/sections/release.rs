//! Jobs that no peer here does, and single words, beside the first release. It is built from the git history.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use compare::table::{head, ratio, row, time};
use compare::timing::in_turns;

use super::{built, code, on_vector_backends};

const RELEASE: &str = "2307b70";
const GOLAY: &str = "bch:n=23,t=2,field=2^11";
const FLASH: &str = "nand:size=512,t=8,mask=mtd,page=512,spare=16";
const VERITY: &str = "dm-verity:interleave=4096";

/// A spec, the manner that `job` takes, and the errors and the erasures in each codeword.
type Job = (&'static str, &'static str, usize, usize);

const JOBS: &[Job] = &[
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
    ("ccsds", "encode", 0, 0),
    ("ccsds", "alone", 0, 0),
    ("ccsds", "alone", 16, 0),
    ("ccsds", "alone", 8, 16),
    ("ccsds:interleave=5", "alone", 16, 0),
    ("cd-c1", "alone", 2, 0),
    ("pocsag", "alone", 2, 0),
    ("kp4", "alone", 15, 0),
];

/// The first release's build of the program `job`, and ours.
pub(super) fn programs() -> Result<[PathBuf; 2], String> {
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
        ["build", "--quiet", "--release", "-p", "alternant", "--example", "job", "--target-dir", "target"];
    run(Command::new(env!("CARGO")).args(build).current_dir(&folder))?;
    Ok([folder.join("target/release/examples/job"), built("compare", "job")])
}

/// Our time, and how many times faster that is than the release.
pub(super) fn cell(
    programs: &[PathBuf; 2],
    backend: &str,
    (spec, manner, errors, erasures): Job,
    algorithm: &str,
) -> String {
    let backends = [backend.trim_end_matches("-gfni"), backend];
    let fastest = in_turns(2, |index| {
        let mut command = Command::new(&programs[index]);
        command.args([spec, manner, &errors.to_string(), &erasures.to_string(), algorithm]);
        let output = command.env("ALTERNANT_BACKEND", backends[index]).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        [String::from_utf8_lossy(&output.stdout).trim().parse().unwrap()]
    });
    let [[released], [ours]] = fastest[..] else { unreachable!("there are two") };
    format!("{}, {}", time(ours), ratio(ours, released))
}

pub fn run() {
    let programs = match programs() {
        Ok(programs) => programs,
        Err(reason) => return println!("skipped: {reason}"),
    };
    let backends: Vec<&str> = on_vector_backends(&code("dvb")).iter().map(|code| code.backend()).collect();
    head(&[&["a codeword", "job"], &backends[..]].concat());
    for &job in JOBS {
        let (spec, manner, errors, erasures) = job;
        let what = match (manner, errors, erasures) {
            ("encode", ..) => "encode one word".into(),
            ("encode-stream", ..) => "encode a stream".into(),
            (_, 0, 0) => format!("clean, {manner}"),
            (_, 1, 0) => format!("1 error, {manner}"),
            (_, _, 0) => format!("{errors} errors, {manner}"),
            _ => format!("{errors} errors + {erasures} erasures, {manner}"),
        };
        let cells = backends.iter().map(|backend| cell(&programs, backend, job, "auto"));
        row([format!("`{spec}`"), what].into_iter().chain(cells));
    }
}
