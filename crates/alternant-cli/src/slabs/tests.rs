//! Words in slabs beside the same words in memory.

use std::io::Write;
use std::os::fd::AsRawFd;
use std::{fs, io};

use alternant::{Code, Tally};
use clap::Parser;
use reference::Random;

use super::survey::{Block, Survey};
use super::{Job, Sizes};
use crate::args::{Arguments, Command, Format, Text};
use crate::commands::{decode, encode};
use crate::io::{Content, Input, Source};
use crate::progress::Progress;

const IN_MEMORY: Sizes = Sizes { in_memory: usize::MAX, ..Sizes::USUAL };
const TINY: Sizes = Sizes { in_memory: 0, width: 3, spool: 40 };

/// All that a run leaves behind.
#[derive(Debug, PartialEq)]
struct Ran {
    tally: Result<Tally, String>,
    out: Vec<u8>,
    report: String,
}

fn run(line: &str, input: &[u8], is_piped: bool, sizes: Sizes) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let [file, out, report] =
        ["in", "out", "report"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    fs::write(&file, input).unwrap();
    let (pipe, mut feed) = io::pipe().unwrap();
    let bytes = input.to_vec();
    std::thread::spawn(move || feed.write_all(&bytes));
    let path = if is_piped { format!("/dev/fd/{}", pipe.as_raw_fd()) } else { file };

    let mut words: Vec<&str> = line.split(' ').collect();
    if words[0] == "decode" {
        words.extend(["--report", &report]);
    }
    let parsed = Arguments::parse_from(["alternant"].into_iter().chain(words).chain([&path, "-o", &out]));
    let totals = match parsed.command {
        Command::Decode(arguments) => decode::decode(&arguments, sizes).map(|(_, totals)| totals),
        Command::Encode(arguments) => encode::encode(&arguments, sizes),
        _ => unreachable!(),
    };
    Ran {
        tally: totals.map(|totals| totals.tally).map_err(|error| error.to_string().replace(&path, "")),
        out: fs::read(out).unwrap_or_default(),
        report: fs::read_to_string(report).unwrap_or_default(),
    }
}

#[test]
fn slabs_give_what_whole_words_do() {
    let mut random = Random::new(15);
    let mut seen = Tally::default();
    for case in 0..300 {
        let layout = ["round-robin", "restart", "grouped"][case % 3];
        let basis = ["polynomial", "dual,modulus=0x187"][random.between(0, 1)];
        let parity = random.between(1, 6);
        let n = parity + random.between(1, 9);
        let depth = random.between(2, 70);
        let spec =
            format!("rs:n={n},parity={parity},basis={basis},interleave={depth},interleave-layout={layout}");
        let code: Code = spec.parse().unwrap();
        let sizes = Sizes { width: random.between(1, 40), spool: random.between(0, 300), ..TINY };
        assert!(Job::new(&code, Format::Raw, 1, sizes).is_some());
        let is_piped = random.between(0, 1) == 1;
        let threads = random.between(1, 3);
        let alike = |line: String, input: &[u8]| {
            let line = format!("{line} --threads {threads}");
            let ran = run(&line, input, is_piped, sizes);
            assert_eq!(ran, run(&line, input, is_piped, IN_MEMORY), "{line}");
            ran
        };

        let tail =
            [0, random.between(1, depth + 1), random.between(1, code.dimension())][random.between(0, 2)];
        let length = random.between(usize::from(tail == 0), 2) * code.dimension() + tail;
        let mut stream = alike(format!("encode {spec}"), &random.bytes(length)).out;

        let errors = random.between(0, (depth * parity / 4).min(stream.len()));
        random.positions(stream.len(), errors).into_iter().for_each(|place| stream[place] ^= 0x5a);
        let mut line = format!("decode {spec} --output {}", ["message", "codeword"][random.between(0, 1)]);
        line += ["", "", " --algorithm sugiyama", " --max-errors 0"][random.between(0, 3)];
        if random.between(0, 1) == 1 {
            let first = random.between(0, stream.len() - 1);
            let last = (first + random.between(0, depth * (parity + 1))).min(stream.len() - 1);
            stream[first..=last].fill(0);
            line += &format!(" --erasures {first}-{last}");
        }
        seen += alike(line, &stream).tally.unwrap();
    }
    assert!(seen.clean.min(seen.corrected).min(seen.failed) >= 50, "{seen:?}");
}

#[test]
fn slabs_refuse_what_whole_words_do() {
    let spec = "rs:n=9,k=7,interleave=10";
    for (flags, length) in [("", 100), (" --erasures 90", 90), (" --algorithm patterson", 90)] {
        for is_piped in [false, true] {
            let ran = |sizes| run(&format!("decode {spec}{flags}"), &vec![0; length], is_piped, sizes);
            assert!(ran(TINY).tally.is_err(), "{flags}");
            assert_eq!(ran(TINY).tally, ran(IN_MEMORY).tally);
        }
    }
}

#[test]
fn only_words_of_bytes_that_start_with_their_message_go_in_slabs() {
    let others = [
        "interleave-layout=qr",
        "order=low-first",
        "encoding=product",
        "parity-at=3",
        "puncture=[0]",
        "mask=[1,2]",
        "field=2^4",
        "field=2^16",
    ];
    for key in others {
        let code = format!("rs:n=9,k=7,interleave=10,{key}").parse().unwrap();
        assert!(Job::new(&code, Format::Raw, 1, TINY).is_none(), "{key}");
    }
}

#[test]
fn a_file_that_changes_between_the_readings_is_refused() {
    let code: Code = "rs:n=9,k=7,interleave=10".parse().unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, [0; 70]).unwrap();
    let input = Input::open(Some(file.path())).unwrap();
    let mut source = Source::new(input, &code, Format::Raw, Text::default(), Content::Messages).unwrap();
    let job = Job::new(&code, Format::Raw, 1, TINY).unwrap();
    let grid = job.columns.grid(70);
    let block = Block { stored: source.next_stored(1, 0).unwrap().unwrap(), rows: grid.message_rows, grid };
    let survey = Survey::take(&job, &block, &Progress::bytes(true), &|| Box::new(|_, _, _| Ok(true)));
    let survey = survey.unwrap().unwrap();

    let mut changed = [0; 40];
    changed[24] = 1;
    fs::write(&file, changed).unwrap();
    let reread = |row| survey.reread(&block, row, 1, &mut [0; 3]).map_err(|error| error.to_string());
    assert_eq!(reread(1), Ok(()));
    assert!(reread(2).unwrap_err().contains("changed while it was read, at or after byte 23"));
    assert!(reread(5).unwrap_err().contains("changed while it was read, at or after byte 53"));
}
