//! `receive`, `transmit`, and links in the other commands.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::*;

/// Nine frames of 223 bytes.
const TEXT: &str = "seq 999 | head -c 2007 > text";

#[test]
fn every_type_of_symbol_comes_back() {
    for kind in ["s8", "u8", "f32", "bits", "packed"] {
        let link = "ccsds-tm:convolutional=ccsds,rate=3/4";
        let send = format!("alternant transmit {link} text --format raw --soft {kind} --ebn0 7");
        let ran = shell(&format!(
            "{TEXT}; {send} | alternant receive {link} --soft {kind} --format raw | cmp - text"
        ));
        assert!(
            ran.status == 0 && ran.err.contains("9 frames in") && !ran.err.contains("hint"),
            "{kind}: {}",
            ran.err
        );
    }
}

#[test]
fn frames_are_written_as_hex_or_kiss_with_a_report() {
    let send = "printf '# two\\r\\nC0 01\\r\\n\\r\\n0xdb\\r\\n' | alternant transmit ax100-golay > s; alternant receive ax100-golay s";
    assert_eq!(output(send, 0), "c001\ndb\n");
    assert_eq!(output(&format!("{send} --format kiss | xxd -p"), 0), "c000dbdc01c0c000dbddc0\n");
    let line =
        r#"{"frame": 1, "offset": 456, "length": 1, "status": "clean", "inverted": false, "corrected": 0}"#;
    assert_eq!(output(&format!("{send} -o out --report - | tail -1"), 0).trim(), line);
}

#[test]
fn the_wrong_type_of_symbol_gets_advice() {
    for (written, read, status, advice) in [
        ("f32", "s8", 1, "better with --soft f32"),
        ("s8", "f32", 1, "better with --soft s8"),
        ("bits", "s8", 1, "better with --soft bits"),
        ("packed", "u8", 1, "better with --soft packed"),
        ("u8", "s8", 0, "better with --soft u8"),
        ("s8", "bits", 2, "byte 0: "),
    ] {
        let send = format!("alternant transmit usp text --format raw --soft {written} --ebn0 4.5");
        let ran = shell(&format!("{TEXT}; {send} > s; alternant receive usp s --soft {read} > /dev/null"));
        assert!(
            ran.status == status && ran.err.contains(advice),
            "{written} as {read}: {} {}",
            ran.status,
            ran.err
        );
    }
}

#[test]
fn input_without_frames_ends_with_advice() {
    for (input, status, advice) in [
        ("head -c 9000 /dev/zero", 1, "silence or a stuck carrier"),
        ("head -c 9000 /dev/zero | tr '\\0' '\\120'", 1, "silence or a stuck carrier"),
        ("true", 1, "only 0 bytes"),
        ("printf 'RIFF1234WAVEfmt '; head -c 999 /dev/zero", 2, "Demodulate it first"),
        ("seq 999", 2, "is text"),
        ("echo 00 | alternant transmit ax100-rs", 1, "identify --soft s8"),
    ] {
        let ran = shell(&format!("({input}) > s; alternant receive usp s"));
        assert!(
            ran.status == status && ran.err.contains(advice) && ran.out.is_empty(),
            "{input}: {}",
            ran.err
        );
    }
    let ran = shell(
        "(echo 00 | alternant transmit ax100-rs --soft f32; echo) | alternant receive ax100-rs --soft f32",
    );
    assert!(ran.out == "00\n" && ran.err.contains("ends inside a symbol"));
}

#[test]
fn bad_messages_and_flags_are_refused() {
    for (command, reason) in [
        ("printf '00\\n\\n00 ??\\n' | alternant transmit u482c", "line 3, column 4"),
        ("echo 0011 | alternant transmit usp", "line 1: the message has 2 bytes, and usp takes 48 or 223"),
        ("seq 99 | alternant transmit pocsag --format raw", "from byte 0"),
        ("alternant transmit usp --ebn0 nan < /dev/null", "--ebn0"),
        ("alternant receive dvb < /dev/null", "the links are"),
        ("alternant receive usp --risk 2 < /dev/null", "`risk`"),
        ("echo > s; alternant receive usp s --plot s", "already in use"),
        ("alternant receive usp --plot p --report p < /dev/null", "already in use"),
        ("alternant decode usp < /dev/null", "use `receive`"),
        ("alternant info usp --distance", "for codes"),
        ("alternant simulate usp --channel bit --rates 0.1", "awgn"),
        ("alternant simulate usp --channel awgn --rates 1 --max-errors 3", "for codes"),
    ] {
        let ran = shell(command);
        assert!(ran.status == 2 && ran.err.contains(reason), "{command}: {}", ran.err);
    }
}

#[test]
fn a_frame_comes_out_while_the_pipe_is_open() {
    let folder = tempfile::tempdir().unwrap();
    shell_in(
        folder.path(),
        "seq 99 | head -c 223 | alternant transmit ccsds-tm:convolutional=ccsds --format raw > s",
    );
    let mut command = Command::new(PROGRAM);
    command.args(["receive", "ccsds-tm:convolutional=ccsds"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(&std::fs::read(folder.path().join("s")).unwrap()).unwrap();
    let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(line.starts_with("310a320a"));
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_long_pass_takes_little_memory() {
    let pass = "seq 700000 | alternant transmit hrit --format raw";
    let ran = shell(&format!(
        "{pass} | (ulimit -d 32768; alternant receive hrit --plot p.svg | wc -l); wc -c < p.svg"
    ));
    let numbers: Vec<usize> = ran.out.lines().map(|line| line.parse().unwrap()).collect();
    assert!(numbers[0] == 5369 && numbers[1] < 100_000, "{numbers:?} {}", ran.err);
}

#[test]
fn identify_looks_past_a_long_silence() {
    let pass = "head -c 2200000 /dev/zero; seq 999 | alternant transmit ngham --format raw --ebn0 7";
    let found: serde_json::Value =
        output(&format!("({pass}) | alternant identify --soft s8 --json"), 0).parse().unwrap();
    assert_eq!((&found["link"], &found["frames"]), (&"ngham".into(), &18.into()));
    assert!(
        output("head -c 999 /dev/zero | alternant identify --soft u8 --json", 1)
            .starts_with(r#"{"link":null"#)
    );
}

#[test]
fn fx25_and_pocsag_are_codes_unless_they_have_a_links_key() {
    for (spec, field) in [("fx25", "spec"), ("pocsag", "spec"), ("fx25:line=nrz-i", "link"), ("rs41", "link")]
    {
        assert!(
            output(&format!("alternant info {spec} --json"), 0).starts_with(&format!("{{\"{field}\"")),
            "{spec}"
        );
    }
}
