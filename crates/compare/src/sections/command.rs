//! The `decode` command on a large file, against `fec` in memory.

use std::process::{Command, Stdio};

use compare::table::{against, head, row, time};
use compare::timing::best;
use compare::workload::Workload;

use super::{built, code, rs};

const REPEATS: usize = 50;

pub fn run() {
    let spec = "rs:n=255,k=223,first-root=1";
    let program = built("alternant-cli", "alternant");
    let file = tempfile::NamedTempFile::new().unwrap();
    let load = Workload::new(&code(spec), 20_000, 16, 0);
    std::fs::write(&file, load.received.repeat(REPEATS)).unwrap();
    let command = |threads: &str| {
        let mut command = Command::new(&program);
        command.args(["decode", spec, "--threads", threads]).arg(file.path()).stderr(Stdio::null());
        command
    };
    assert!(command("2").output().unwrap().stdout == load.messages.repeat(REPEATS));
    let peer = rs::peer_decode(&code(spec), &load);
    let [one, two] = ["1", "2"].map(|threads| {
        best(|| assert!(command(threads).stdout(Stdio::null()).status().unwrap().success()))
            / (REPEATS * load.erased.len()) as f64
    });
    head(&["255 MB of RS(255,223), 16 errors in every word", "a word", "against `fec` in memory"]);
    row(["one thread, reading included".into(), time(one), against(one, peer, 30.0)]);
    row(["two threads".into(), time(two), compare::table::ratio(two, peer)]);
}
