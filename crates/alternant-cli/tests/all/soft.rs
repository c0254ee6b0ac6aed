//! `--soft`, `--with` and `--joint`.

use std::fs;

use alternant::Code;
use reference::{Random, deviation};
use tempfile::TempDir;

use crate::*;

/// A folder with `data`, and with its words at this Eb/N0 as the files `f32`, `s8`, `u8` and `llr`.
fn received(spec: &str, words: usize, decibels: f64) -> TempDir {
    let code: Code = spec.parse().unwrap();
    let mut random = Random::new(1);
    let data = random.bytes(words * code.block_bytes().0);
    let mut stream = Vec::new();
    code.encode_stream(&data, &mut stream).unwrap();
    let stream: Vec<u32> = stream.into_iter().map(u32::from).collect();
    let values = random.receive(&stream, 8, deviation(decibels, code.dimension(), code.length()));
    let bytes = |offset: i16| {
        values.iter().map(|value| (i16::from((value * 40.0).round() as i8) + offset) as u8).collect()
    };
    let floats = |scale: f32| values.iter().flat_map(|value| (value * scale).to_le_bytes()).collect();
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in
        [("data", data), ("f32", floats(1.0)), ("llr", floats(-8.0)), ("s8", bytes(0)), ("u8", bytes(128))]
    {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

fn ran(folder: &TempDir, script: &str, status: i32) -> Ran {
    let ran = shell_in(folder.path(), &format!("set -eo pipefail; {script}"));
    assert_eq!(ran.status, status, "{script}\n{}", ran.err);
    ran
}

#[test]
fn each_type_of_soft_input_gives_the_data_on_any_number_of_threads() {
    let folder = received("ccsds", 150, 5.3);
    assert!(
        ran(&folder, "alternant decode ccsds s8 --soft s8 --effort 0 >/dev/null", 1).err.contains("failed")
    );
    for flags in ["f32 --soft f32", "llr --soft f32 --negate", "u8 --soft u8", "--soft s8 < s8"] {
        let script = format!(
            "alternant decode ccsds {flags} --threads 1 --report one | cmp - data
             alternant decode ccsds {flags} --threads 3 --report three | cmp - data; cmp one three; cat one"
        );
        let ran = ran(&folder, &script, 0);
        let lines: Vec<serde_json::Value> = ran.out.lines().map(|line| line.parse().unwrap()).collect();
        let is_inferred = |line: &&serde_json::Value| line["status"] == "inferred";
        assert!(
            lines.iter().all(
                |line| is_inferred(&line) == line["log10_risk"].as_f64().is_some_and(|risk| risk <= -9.0)
            )
        );
        assert!(
            ran.err.contains(&format!("{} inferred, 0 failed", lines.iter().filter(is_inferred).count())),
            "{}",
            ran.err
        );
        assert_eq!(lines[2]["offset"], 510);
    }
}

#[test]
fn the_format_describes_only_the_output_of_soft_input() {
    for (spec, formats) in [("dvb", ["hex", "symbols"]), ("bch:n=255,t=9,bit-order=lsb", ["hex", "bits"])] {
        let folder = received(spec, 3, 5.8);
        for format in formats {
            let script = format!(
                "alternant decode {spec} s8 --soft s8 --format {format} --output codeword -o words
                 alternant decode {spec} s8 --soft s8 --format {format} -o messages
                 alternant decode {spec} words --format {format} | cmp - messages; wc -l < words"
            );
            let ran = ran(&folder, &script, 0);
            assert!(
                ran.out.trim() == "3" && ran.err.ends_with("3 clean, 0 corrected, 0 failed\n"),
                "{}",
                ran.err
            );
        }
    }
}

#[test]
fn explain_gives_the_verdicts_that_decode_does() {
    for (spec, decibels) in [("dvb", 5.0), ("nand:size=32,t=4,page=64,spare=12,bit-order=lsb", 4.5)] {
        let folder = received(spec, 3, decibels);
        let verdicts = |script: String| -> Vec<String> {
            let out = shell_in(folder.path(), &script).out;
            let lines = out.lines().map(|line| line.parse::<serde_json::Value>().unwrap());
            lines.map(|line| format!("{} {}", line["status"], line["log10_risk"])).collect()
        };
        let decoded = verdicts(format!("alternant decode {spec} f32 --soft f32 -o out --report -"));
        assert!(decoded.iter().any(|verdict| verdict.contains("inferred")), "{decoded:?}");
        assert_eq!(verdicts(format!("alternant explain {spec} f32 --soft f32 --json")), decoded);
    }
}

#[test]
fn soft_input_that_says_nothing_or_is_cut_off_is_never_a_success() {
    let folder = received("ccsds", 4, 8.0);
    for source in ["head -c 2040 /dev/zero", "head -c 8160 /dev/zero | tr '\\0' '\\377'"] {
        let kind = if source.contains("tr") { "f32" } else { "s8" };
        assert!(
            ran(&folder, &format!("{source} | alternant decode ccsds --soft {kind}"), 1)
                .err
                .contains("1 failed")
        );
    }
    let cut = ran(&folder, "head -c 5003 s8 | alternant decode ccsds --soft s8 -o out", 2);
    assert!(cut.err.contains("cut off: the last word, from byte 4080, has 923 bytes"), "{}", cut.err);
    ran(&folder, "head -c 446 data | cmp - out", 0);
    assert!(
        ran(&folder, "head -c 5000 s8 | alternant decode ccsds --soft s8 -o out", 1).err.contains("1 failed")
    );
    assert!(
        ran(&folder, "head -c 4160 s8 | alternant decode ccsds --soft s8 -o out", 2)
            .err
            .contains("from byte 4080")
    );
    assert_eq!(ran(&folder, "alternant decode ccsds --soft s8 < /dev/null", 0).out, "");
}

#[test]
fn a_file_of_another_type_is_named() {
    let folder = received("dvb", 20, 8.0);
    for (flags, advice) in
        [("f32 --soft s8", "f32\n"), ("s8 --soft f32", "s8\n"), ("llr --soft f32", "f32 --negate\n")]
    {
        let err = ran(&folder, &format!("alternant decode dvb {flags} -o out"), 1).err;
        assert!(err.contains(&format!("do decode with --soft {advice}")), "{err}");
    }
    for (source, kind) in [
        ("seq -f %.2f -3 0.01 9", "is text"),
        ("printf '\\223NUMPY'; cat f32", "NumPy"),
        ("printf 'RIFFsizeWAVE'; cat s8", "WAV"),
        ("tr '\\1-\\177' '\\1' < s8 | tr '\\200-\\377' '\\0'", "hard decisions"),
    ] {
        let err =
            ran(&folder, &format!("{{ {source}; }} > other; alternant decode dvb other --soft s8"), 2).err;
        assert!(err.contains(kind), "{err}");
    }
    let one_sided = "head -c 1632 /dev/zero | tr '\\0' '\\5' | alternant decode dvb --soft u8";
    assert!(ran(&folder, one_sided, 0).err.contains("one side of zero"));
}

#[test]
fn several_reads_give_what_none_does_alone() {
    let folder = tempfile::tempdir().unwrap();
    let spec = "nand:size=512,t=8";
    let script = format!(
        "seq 150000 > data; alternant encode {spec} data -o sent
         for seed in 1 2; do alternant corrupt {spec} sent --errors 14 --seed $seed -o read$seed; done
         alternant decode {spec} read1 --with read2 | cmp - data
         cat read2 | alternant decode {spec} read1 --with - --threads 3 | cmp - data"
    );
    assert!(ran(&folder, &script, 0).err.contains("0 corrected, 1834 inferred, 0 erased, 0 failed"));
    for (script, message) in [
        ("head -c -1 read2 > short; alternant decode CODE read1 --with short", "equally long"),
        (
            "head -c -1 read2 | alternant decode CODE read1 --with - -o out",
            "standard input is shorter than \"read1\"",
        ),
        (
            "cat read2 data | alternant decode CODE read1 --with - -o out",
            "standard input is longer than \"read1\"",
        ),
        ("alternant decode CODE --with - < read1", "only one read"),
        ("alternant decode CODE read1 --with read2 -o read2", "read2"),
        ("alternant decode CODE read1 --with absent", "cannot read \"absent\""),
    ] {
        let ran = shell_in(folder.path(), &script.replace("CODE", spec));
        assert!(ran.status == 2 && ran.err.contains(message), "{script}: {}", ran.err);
    }
}

#[test]
fn reads_may_be_lines_of_text() {
    let script = "seq 40 | tr -d '\\n' | head -c 48 | xxd -p -c 24 | alternant encode rs:parity=16 --format hex -o sent
         for seed in 1 2 3; do alternant corrupt rs:parity=16 sent --format hex --errors 10 --seed $seed -o read$seed; done
         alternant decode rs:parity=16 read1 --with read2 --with read3 --format hex --output codeword | cmp - sent
         alternant explain rs:parity=16 read1 --with read2 --with read3 --format hex | grep -c 'Result: inferred'
         sed '2s/..$//' read2 > short; alternant decode rs:parity=16 read1 --with short --format hex -o out";
    let ran = ran(&tempfile::tempdir().unwrap(), script, 2);
    assert!(
        ran.out == "2\n" && ran.err.contains("\"short\", line 2, is not as long as \"read1\", line 2,"),
        "{}",
        ran.err
    );
}

#[test]
fn joint_decoding_mends_a_burst_of_125_bytes() {
    let script = "seq 900 > data; alternant encode ccsds:interleave=5 data -o frames
         seq 999 | gzip | tail -c 125 | dd of=frames bs=1 seek=1403 conv=notrunc status=none
         if alternant decode ccsds:interleave=5 frames -o out; then exit 9; fi
         alternant decode ccsds:interleave=5 frames --joint | cmp - data
         alternant explain ccsds:interleave=5 frames --joint --json | grep -c '\"joint\"'";
    let ran = ran(&tempfile::tempdir().unwrap(), script, 0);
    assert!(ran.out == "1\n" && ran.err.contains("1 inferred, 0 failed"), "{}", ran.err);
}

#[test]
fn a_flag_that_would_have_no_effect_is_refused() {
    for (flags, message) in [
        ("decode dvb --effort 1", "--soft"),
        ("decode dvb --negate", "--soft"),
        ("decode dvb --risk 1e-3", "--risk needs"),
        ("decode dvb --algorithm osd", "needs --soft or --with"),
        ("decode dvb --joint", "interleave"),
        ("decode dvb --soft s8 --risk 2", "`risk`"),
        ("decode dvb --soft s8 --effort 4", "0..=3"),
        ("decode dvb --soft s8 --list", "--list"),
        ("decode dvb --soft s8 --with other", "--with"),
        ("decode dvb --soft s8 --format bits", "binary codes"),
        ("simulate dvb --channel symbol --rates 0.1 --soft", "only awgn"),
        ("simulate dvb --channel awgn --rates 5 --effort 1", "--soft"),
    ] {
        let ran = shell(&format!("alternant {flags} < /dev/null"));
        assert!(ran.status == 2 && ran.err.contains(message), "{flags}: {}", ran.err);
    }
}

#[test]
fn a_simulation_has_a_curve_for_each_effort_on_any_number_of_threads() {
    let script = "alternant simulate rs:n=63,parity=10 --channel awgn --rates 4.5 --soft --effort 0,1,2 --words 900 --json";
    let out = output(&format!("{script} --threads 1"), 0);
    assert_eq!(output(&format!("ALTERNANT_BACKEND=portable {script} --threads 3"), 0), out);
    let lines: Vec<serde_json::Value> = out.lines().map(|line| line.parse().unwrap()).collect();
    let shares: Vec<f64> = lines.iter().map(|line| line["word_error_rate"].as_f64().unwrap()).collect();
    assert!(shares[0] > shares[1] && shares[1] > 10.0 * shares[2], "{out}");
    assert!(lines[0]["inferred"] == 0 && lines[2]["effort"] == 2 && lines[2]["theory"].is_null());
}
