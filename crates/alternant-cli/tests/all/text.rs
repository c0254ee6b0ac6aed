//! Text as people have it: labels, dumps, lists and tables, and lines that are no word.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::*;

/// A code that any shorter word fits, and so would absorb a label.
const OPEN: &str = "rs:parity=4";
const PLANET: &str = "706c616e6574\n";
/// `w` holds the word for `planet`, and the variables spell it. `s` is a stream of six words with runs of zeros.
const FILES: &str = r"printf 'planet\xba\x95\x1d0' > w; H=706c616e6574ba951d30; S='70 6c 61 6e 65 74 ba 95 1d 30'
    N='112,108,97,110,101,116,186,149,29,48'; C='0x70, 0x6c, 0x61, 0x6e, 0x65, 0x74, 0xba, 0x95, 0x1d, 0x30'
    (seq 99; echo 'a  b # c | d'; head -c 500 /dev/zero; seq 70) > m; alternant encode dvb m -o s 2> /dev/null";

fn run(text: &str, command: &str) -> Ran {
    shell(&format!("{FILES}\n({text}\n) | alternant {command}"))
}

fn decode(text: &str, flags: &str) -> Ran {
    run(text, &format!("decode {OPEN} --format {flags}"))
}

#[track_caller]
fn assert_quiet(text: &str, ran: Ran, expected: &str) {
    assert_eq!((ran.status, ran.out.as_str()), (0, expected), "{text}: {}", ran.err);
    let is_note = |line: &&str| !line.contains("read as a heading");
    assert_eq!(ran.err.lines().filter(is_note).count(), 1, "{text}: {}", ran.err);
}

#[track_caller]
fn assert_says(text: &str, ran: Ran, status: i32, words: &str) {
    assert!(ran.status == status && ran.err.contains(words), "{text}: {} {}{}", ran.status, ran.out, ran.err);
}

#[test]
fn what_cannot_be_data_is_passed_over() {
    for text in [
        "echo 0000: $S",
        "echo 17: $H",
        "echo 0x2000fff0: $C",
        r#"echo "b'$H'""#,
        "echo {80}$H",
        "echo 12:00:00 $H",
        "echo [23:59:59.125] $S",
        "echo '2024-05-01 12:00:00|706C616E6574BA951D30'",
        r#"echo '"2024-05-01T12:00:00+02:00"',$H"#,
        "echo 5/1/2024 9:05 PM,$H",
        "echo frame; echo $H",
        "echo b{0..9} | tr ' ' ,; echo $C",
        "echo {A..J}; echo $S",
        "echo Pass of 1 May; echo; echo time,frame; echo 12:00:00,$H",
        "echo ,frame; echo 0,$H",
        r"echo '\x70\x6c\x61\x6e\x65\x74\xba\x95\x1d\x30'",
        r#"echo "bytearray(b'planet\xba\x95\x1d0')""#,
        r#"echo "static const uint8_t word[10] = { $C }; // planet""#,
        r#"echo "uint8_t word[] ="; echo {; echo "/* 0 */ ${C:0:29}"; echo "/* 5 */ ${C:30}"; echo '};'"#,
    ] {
        assert_quiet(text, decode(text, "hex"), PLANET);
    }
}

#[test]
fn a_word_in_several_fields_stays_one_word() {
    for text in [
        "echo 706c616e6574 ba951d30",
        "echo 70:6c:61:6e:65:74:ba:95:1d:30",
        "echo 706c616e6574: ba951d30",
        "echo 706c 616e 6574 ba95 1d30",
        "echo 70 6c616e6574ba951d30",
        "echo '70 6c 61 6e 65 74  ba 95 1d 30'",
        "echo '[70 6c 61 6e 65 74; ba 95 1d 30]'",
        "echo '[70; 6c; 61; 6e; 65; 74; ba; 95; 1d; 30]'",
        "echo message,parity; echo 706c616e6574,ba951d30",
    ] {
        assert_quiet(text, decode(text, "hex"), PLANET);
    }
    for message in ["1700000000 0102", "01020304: "] {
        let word = format!("echo {message} | tr -d ' :' | alternant encode {OPEN} --format hex 2> /dev/null");
        let label = message.split(' ').next().unwrap();
        let text = format!("{word} | sed 's/^{}/{label} /'", label.trim_end_matches(':'));
        assert_quiet(&text, decode(&text, "hex"), &format!("{}\n", message.replace([' ', ':'], "")));
    }
}

#[test]
fn a_likely_label_is_refused_with_the_flag_that_settles_it() {
    for (text, format, fields) in [
        ("echo 7,$H", "hex", 1),
        ("echo 1700000000 $H", "hex", 1),
        ("echo 1700000000.25,$S", "hex", 1),
        ("echo 7:$H", "hex", 1),
        ("echo [12] $S", "hex", 1),
        ("echo RX frame: $H", "hex", 2),
        ("echo 2024-05-01 12:00:00 3 $H", "hex", 3),
        ("echo id,frame; echo 12,$H", "hex", 1),
        ("echo n,s0,s1,s2,s3,s4,s5,s6,s7,s8,s9; echo 0,$N", "symbols", 1),
        ("echo [1] ${N//,/ }", "symbols", 1),
        ("od -Ad -tu1 w | head -1", "symbols", 1),
    ] {
        for command in [&format!("decode {OPEN}"), &format!("encode {OPEN}"), "explain dvb", "identify"] {
            // A row that is too short for `dvb` is refused for that.
            let advice = if command.contains("dvb") { "line " } else { &format!("--skip-fields {fields}") };
            assert_says(text, run(text, &format!("{command} --format {format}")), 2, advice);
        }
        let expected = if format == "hex" { PLANET } else { "112 108 97 110 101 116\n" };
        assert_quiet(text, decode(text, &format!("{format} --skip-fields {fields}")), expected);
    }
    assert_quiet("", decode("echo 0000: $S", "hex --skip-fields 0"), "0000706c616e6574\n");
    let printed = "echo '  ' $(seq 0 9); echo 0 ${N//,/ }";
    assert_says(printed, decode(printed, "symbols"), 2, "--skip-fields 1");
    assert_quiet(printed, decode(printed, "symbols --skip-fields 1"), "112 108 97 110 101 116\n");
    assert_says("", decode(r#"echo "0, b'$H'""#, "hex"), 2, "--skip-fields");
    assert_says("", decode("echo $H", "hex --skip-fields 1"), 2, "nothing after its label");
}

#[test]
fn a_line_that_reads_both_ways_stays_data_with_a_warning() {
    for (text, format, message, warning) in [
        ("echo 12 $S", "hex", "00706c616e6574\n", "first field decodes to zeros"),
        ("echo 0000 $H", "hex", "0000706c616e6574\n", "first field decodes to zeros"),
        (r#"echo "**$H**""#, "hex", "00706c616e6574ba\n", "bold type"),
        ("echo $H,87", "hex", "706c616e6574ba\n", "last field decodes to zeros"),
        ("echo $H $H", "hex", "706c616e6574ba951d30706c616e6574\n", "a word by themselves"),
        ("echo 0,$N; echo 1,$N", "symbols", &"0 112 108 97 110 101 116\n".repeat(2), "counts the lines"),
        ("echo $N,", "symbols", "112 108 97 110 101 116\n", "empty cell"),
    ] {
        let ran = decode(text, format);
        assert_eq!(ran.out, message, "{text}");
        assert_says(text, ran, 0, warning);
    }
    for command in ["encode dvb", "corrupt rs:parity=4 --errors 1"] {
        let ran = run("echo 1,$N; echo 2,$N", &format!("{command} --format symbols"));
        assert_says(command, ran, 0, "counts the lines");
        assert_says(command, run("echo 12,$H", &format!("{command} --format hex")), 0, "unlike the next");
    }
    assert_says("", run("echo 12 $S", "explain rs:parity=4 --format hex"), 0, "decodes to zeros");
    let packed = run("echo 01 706c616e65743105be053c3760", "decode nand:size=512,t=4 --format hex");
    assert_says("", packed, 0, "decodes to zeros");
    let fixed = run("echo 6 1 2 3 4 5 6", "decode lagrange:field=7,n=7,k=3 --format symbols");
    assert_quiet("a code that cannot be shortened", fixed, "0 1 2\n");
    assert_quiet("", decode("echo 12 $S", "hex --skip-fields 0"), "00706c616e6574\n");
}

#[test]
fn an_empty_cell_is_never_dropped_in_silence() {
    for text in ["echo ${N%48}", r"echo ${N/97/} | tr , '\t'", r"echo ${N%48} | tr , '\t'"] {
        assert_says(text, decode(text, "symbols"), 2, "a cell is empty");
    }
    assert_says("", run("echo 1,2,", "encode dvb --format symbols"), 0, "empty cell");
    assert_quiet("", run("echo $N,", "decode rs:n=10,k=6 --format symbols"), "112 108 97 110 101 116\n");
}

#[test]
fn each_row_of_a_matrix_is_a_word() {
    let planets = "112 108 97 110 101 116\n".repeat(2);
    for text in [
        r#"echo "[$N; $N]""#,
        r#"echo "w = [[$N], [$N]]""#,
        r#"echo "[$N"; echo " $N];""#,
        r#"echo "array([[$N],"; echo "[$N]], dtype=uint8)""#,
        r#"echo "[[${N:0:15}"; echo "${N:15}]"; echo " [${N:0:15}"; echo "${N:15}]]""#,
        r#"echo "[${N:0:23}"; echo "${N:23}]"; echo "[$N]""#,
        "echo ,0,1,2,3,4,5,6,7,8,9; echo 0,$N; echo 1,$N",
        "seq -s, 0 9; echo $N; echo $N",
        "echo s0,s1,s2,s3,s4,s5,s6,s7,s8,s9; echo $N; echo $N",
    ] {
        assert_quiet(text, decode(text, "symbols"), &planets);
    }
    for text in [r#"echo "['$H', '$H']""#, r#"echo [; echo "\"$H\","; echo "\"$H\""; echo ]"#, "xxd w; xxd w"]
    {
        assert_quiet(text, decode(text, "hex"), &PLANET.repeat(2));
    }
    assert_says("", decode("echo '[1 2 3; 4 5 6]'", "symbols"), 2, "the word has 3 symbols");
    assert_quiet("", decode("echo '[70 6c 61 6e 65; 74 ba 95 1d 30]'", "hex"), PLANET);
    let encoded = run("echo '[1 2 3; 1 2 3]'", "encode rs:field=16,parity=4 --format symbols");
    assert_quiet("", encoded, &"1 2 3 14 8 4 2\n".repeat(2));
}

#[test]
fn a_dump_is_read_as_the_bytes_that_it_shows() {
    let expected = run("true", "decode dvb s 2> /dev/null | xxd -p -c 188").out;
    for tool in [
        "xxd",
        "xxd -g1 -u",
        "xxd -a",
        "xxd -c 24",
        "xxd -o 4096",
        "xxd -i",
        "xxd -i <",
        "hexdump -C",
        "hexdump -Cv",
        "od -Ax -tx1z",
        "od -Ax -tx1",
        "od -tx1",
    ] {
        if tool != "xxd -i <" {
            assert_quiet(tool, decode(&format!("{tool} w"), "hex"), PLANET);
        }
        assert_quiet(tool, run(&format!("{tool} s"), "decode dvb --format hex"), &expected);
    }
    assert_quiet("", decode("xxd w | sed 's/616e/??00/'", "hex"), PLANET);
    assert_quiet("", decode("cat w w | xxd -c 10", "hex --skip-fields 1"), &PLANET.repeat(2));
    assert_says("", decode("cat w w | xxd -c 10", "hex"), 0, "--skip-fields 1");
    assert_quiet(
        "",
        run("head -c 6 w | hexdump -C", "encode rs:parity=4 --format hex"),
        "706c616e6574ba951d30\n",
    );
    let found = run("seq 999 | alternant encode dvb 2> /dev/null | xxd", "identify --format hex");
    assert!(found.out.starts_with("dvb\n"), "{}", found.err);
}

#[test]
fn a_dump_that_does_not_show_its_bytes_in_order_is_refused() {
    for (text, words) in [
        ("hexdump s", "hexdump -C"),
        ("od -x s", "hexdump -C"),
        ("xxd -e s", "hexdump -C"),
        ("xxd s | sed 3d", "line 3: the offset jumps"),
        ("hexdump -C s | sed '/^\\*/q'", "no offset after its *"),
    ] {
        assert_says(text, run(text, "decode dvb --format hex"), 2, words);
    }
    let ran = run("xxd s | sed '3s/: ./: g/'", "decode dvb --format hex --keep-going");
    assert_says("", ran, 1, "5 clean, 0 corrected, 0 failed, 1 malformed");
}

#[test]
fn another_format_gets_the_way_out() {
    for (text, command, words) in [
        ("xxd -p s", "decode dvb --format hex", "xxd -r -p"),
        ("xxd -p s", "decode ccsds --format hex", "xxd -r -p"),
        ("xxd -p s", "decode dvb", "xxd -r -p"),
        ("xxd -p m", "encode dvb --format hex", "xxd -r -p"),
        ("xxd -p s", "identify --format hex", "xxd -r -p"),
        ("od -An -v -tx1 s", "decode dvb --format hex", "xxd -r -p"),
        ("base64 w", "decode dvb --format hex", "base64 -d"),
        ("base64 s", "decode dvb --format hex", "base64 -d"),
        ("base64 s", "decode dvb", "base64 -d"),
        ("base64 s", "identify --format hex", "base64 -d"),
        ("echo '# Pass of 1 May'; echo $H", "identify", "try --format hex"),
        ("hexdump -C s", "decode dvb", "try --format hex"),
        ("echo $N | iconv -t UTF-16", "explain dvb", "try --format symbols"),
    ] {
        let ran = run(text, command);
        assert!(ran.err.contains(words), "{text} | {command}: {}", ran.err);
    }
}

#[test]
fn keep_going_skips_and_reports_a_line_that_is_no_word() {
    for bad in ["echo 706c", "echo 706c616g6574ba951d30", "echo 70,,6c", "head -c 2000000 /dev/zero; echo"] {
        let text = format!("echo $H; {bad}; echo $H");
        let stopped = decode(&text, "hex");
        assert_eq!(stopped.out, PLANET);
        assert_says(bad, stopped, 2, "--keep-going");

        let ran = decode(&text, "hex --keep-going --report r; s=$?; cat r; exit $s");
        let reports = ran.out.strip_prefix(&PLANET.repeat(2)).unwrap().lines();
        let reports: Vec<Value> = reports.map(|line| serde_json::from_str(line).unwrap()).collect();
        let fields = |report: &Value| json!([report["word"], report["status"], report["line"]]);
        let expected = json!([[0, "clean", null], [1, "malformed", 2], [2, "clean", null]]);
        assert_eq!(Value::from_iter(reports.iter().map(fields)), expected);
        assert_says(bad, ran, 1, "3 words: 2 clean, 0 corrected, 0 failed, 1 malformed");
    }
    for command in ["encode", "corrupt --errors 1", "explain --json", "decode --list"] {
        let ran = run("echo $H; echo 7g; echo $H", &format!("{command} {OPEN} --format hex --keep-going"));
        assert_eq!(ran.out.lines().filter(|line| !line.contains("malformed")).count(), 2, "{command}");
        assert_says(command, ran, 1, "malformed: standard input, line 2, column 2");
    }
    let found =
        run("seq 999 | alternant encode dvb | xxd -p -c 204; echo 7g", "identify --format hex --keep-going");
    assert_eq!((found.status, found.out.lines().next()), (1, Some("dvb")));
}

#[test]
fn a_line_with_no_word_beneath_it_is_no_heading() {
    assert_says("", decode("seq -s, 0 9", "symbols"), 1, "1 failed");
    for text in
        ["echo planet", "echo g06c616e6574ba951d30; echo $H", "echo 70 6c 6g 6e 65 74 ba 95 1d 30; echo $H"]
    {
        assert_says(text, decode(text, "hex"), 2, "line 1, column");
    }
}

#[test]
fn a_labelled_word_from_a_live_pipe_is_passed_on_at_once() {
    let dumped = "00000000: 706c 616e 6574 ba95 1d30                 planet...0\n";
    for line in ["12:00:00 706c616e6574ba951d30\n", "0000: 70 6c 61 6e 65 74 ba 95 1d 30\n", dumped] {
        let mut command = Command::new(PROGRAM);
        command.args(["decode", OPEN, "--format", "hex"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(line.as_bytes()).unwrap();
        let mut message = String::new();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut message).unwrap();
        drop(input);
        assert!(message == PLANET && child.wait().unwrap().success());
    }
}

#[test]
fn spaced_hex_reads_as_it_does_with_a_comment_after_it() {
    const HEADS: [&str; 4] = ["", "id data\n", "0000: 01 02 03 04 05 06  ......\n", "[01, 02,\n"];
    const FLAGS: [&str; 3] = ["", "--skip-fields 0", "--skip-fields 1"];
    let mut random = reference::Random::new(2);
    let mut corrected = 0;
    for case in 0..60 {
        let spec =
            ["rs:parity=4", "bch:n=255,t=2", "rs:field=2^6,parity=4", "qr-format", "rs:n=16,k=12"][case % 5];
        let code: alternant::Code = spec.parse().unwrap();
        let mut lines = Vec::new();
        for number in 0..12 {
            let length =
                if spec.ends_with("12") { 12 } else { random.between(1, code.block_bytes().0.min(9)) };
            let message: Vec<u8> = random.bytes(length).iter().map(|byte| byte & 0x38).collect();
            let mut word = Vec::new();
            code.encode_stream(&message, &mut word).unwrap();
            match if case % 7 == 0 { 0 } else { random.between(0, 5) } {
                0 => word.insert(0, number),
                1 => word.push(1),
                2 => word[1] ^= 0x40,
                _ => {}
            }
            let pairs: Vec<String> = word.iter().map(|byte| format!("{byte:02x}")).collect();
            let (from, to) =
                [("", ""), ("", " "), ("8 ", "8,"), ("0 ", "g "), (" 0", "  ")][random.between(0, 4)];
            lines.push(pairs.join(" ").replacen(from, to, 1) + ["", " "][random.between(0, 1)]);
        }
        let command = ["decode --report -", "encode"][usize::from(case % 11 == 0)];
        let [bare, commented] = ["\n", " # \n"].map(|end| {
            let text = HEADS[case % 4].to_owned() + &lines.join(end) + end;
            let flags = FLAGS[case % 3];
            let folder = tempfile::tempdir().unwrap();
            std::fs::write(folder.path().join("in"), text).unwrap();
            let script =
                format!("alternant {command} {spec} in --format hex --keep-going --threads 1 {flags}");
            let ran = shell_in(folder.path(), &script);
            (ran.status, ran.out, ran.err)
        });
        assert_eq!(bare, commented, "{spec}: {lines:?}");
        corrected += bare.1.matches("corrected").count();
    }
    assert!(corrected >= 50, "{corrected}");
}
