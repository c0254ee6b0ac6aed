//! The `decode` command on a large file, beside the library on words in memory.

use std::process::{Command, Stdio};

use compare::table::{head, row, time};
use compare::timing::{best, in_turns};
use compare::workload::Workload;

use super::{built, code};

const CODEWORDS: usize = 10_240;
/// Copies of those in the file.
const REPEATS: usize = 100;

pub fn run() {
    let program = built("alternant-cli", "alternant");
    head(&["a codeword, in a file of 261 MB", "the library", "the command, one thread", "two threads"]);
    for (spec, errors) in [("ccsds", 0), ("ccsds", 16), ("ccsds:interleave=5", 0), ("ccsds:interleave=5", 16)]
    {
        let code = code(spec);
        let file = tempfile::NamedTempFile::new().unwrap();
        let load = Workload::in_each_codeword(&code, CODEWORDS / code.interleave(), errors, 0);
        std::fs::write(&file, load.received.repeat(REPEATS)).unwrap();
        let command = |threads: &str| {
            let mut command = Command::new(&program);
            command.args(["decode", spec, "--threads", threads]).arg(file.path()).stderr(Stdio::null());
            command
        };
        assert!(command("2").output().unwrap().stdout == load.messages.repeat(REPEATS));
        let through_command = |threads: &str| {
            let seconds =
                best(|| assert!(command(threads).stdout(Stdio::null()).status().unwrap().success()));
            seconds / (REPEATS * CODEWORDS) as f64
        };
        let library = || load.decode_batch(code.decoder()) / code.interleave() as f64;
        let times = in_turns(1, |_| [library(), through_command("1"), through_command("2")])[0];
        row([format!("`{spec}`, {errors} errors")].into_iter().chain(times.map(time)));
    }
}
