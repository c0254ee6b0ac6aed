//! Closed pipes, and files that a run must not harm.

use crate::*;

/// Far more words than a pipe holds.
const STREAM: &str = "seq 900000 | alternant encode dvb > s 2> /dev/null";

/// The status of the first command of a pipeline, and all that the script says on standard error.
fn first_status(script: &str) -> (i32, String) {
    let ran = shell(&format!("{script} > /dev/null; exit ${{PIPESTATUS[0]}}"));
    (ran.status, ran.err)
}

#[test]
fn a_closed_pipe_is_an_error_if_it_cuts_another_output_short() {
    for (command, cut) in [("-o out --report - | head -1", "\"out\""), ("--report r | head -c 1", "\"r\"")] {
        let (status, err) = first_status(&format!("{STREAM}; alternant decode dvb s {command}"));
        assert!(status == 2 && err.contains(&format!("{cut} is cut short")), "{command}: {status} {err}");
    }
}

#[test]
fn a_closed_pipe_is_quiet_if_it_was_the_reader_of_sound_data() {
    for command in ["decode dvb s", "decode dvb s --report -", "explain dvb s", "corrupt dvb s --errors 1"] {
        assert_eq!(first_status(&format!("{STREAM}; alternant {command} | head -c 1")), (0, String::new()));
    }
}

#[test]
fn a_closed_pipe_hides_no_verdict() {
    let lost = "mkdir d; for i in $(seq 2000); do seq $i > d/a-name-long-enough-to-fill-a-pipe-$i; done; \
                alternant protect d; rm d/*";
    for command in ["verify d", "verify d --json", "repair d"] {
        assert_eq!(first_status(&format!("{lost}; alternant {command} | head -c 1")).0, 1, "{command}");
    }
    let (status, err) = first_status("seq 900000 | head -c 2040000 > s; alternant decode dvb s | head -c 1");
    assert!(status == 1 && err.contains("failed"), "{status} {err}");
}

#[test]
fn a_plot_is_drawn_though_the_table_has_no_reader() {
    let simulate = "alternant simulate dvb --channel bit --rates 0.1,0.2 --words 9 --plot p.svg";
    assert!(output(&format!("exec 3> >(true); wait $!; {simulate} >&3 && cat p.svg"), 0).contains("</svg>"));
}

#[test]
fn no_file_is_written_while_it_is_read() {
    for command in [
        "encode dvb s >> s",
        "encode dvb < s >> s",
        "corrupt dvb link --errors 1 >> s",
        "explain dvb s >> link",
        "decode dvb s -o out --report - >> s",
        "decode dvb /dev/null --report s >> s",
        "decode dvb /dev/null -o s --report link",
    ] {
        let ran = shell(&format!(
            "ulimit -f 999; head -c 204 /dev/zero > s; ln s link; alternant {command}; echo $? $(wc -c < s) *"
        ));
        assert_eq!(ran.out, "2 204 link s\n", "{command}");
        assert!(ran.err.contains("already in use"), "{command}: {}", ran.err);
    }
}

#[test]
fn a_refused_run_leaves_the_folder_as_it_was() {
    for command in [
        "decode dvb /dev/null -o old --report nowhere/r",
        "decode dvb /dev/null -o new --report nowhere/r",
        "decode dvb /dev/null -o new --report ./new",
        "decode dvb . -o old",
        "decode dvb -o old --format hex <<< 0g",
        "simulate dvb --channel burst --rates 0.1 --burst-length 0 --plot old",
    ] {
        let script = format!("echo kept > old; alternant {command}; echo $? * $(cat old)");
        assert_eq!(output(&script, 0), "2 old kept\n", "{command}");
    }
}

#[test]
fn a_run_that_ends_well_replaces_all_that_its_files_held() {
    let script = "seq 99 | tee out > r; alternant decode dvb /dev/null -o out --report r; cat out r";
    assert_eq!(output(script, 0), "");
}
