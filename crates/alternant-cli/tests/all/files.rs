//! What `protect`, `update`, `verify` and `repair` tell the user.

use serde_json::Value;

use crate::*;

const PROTECTED: &str = "mkdir d; seq 30000 > d/a; seq 30001 60000 > d/b; touch -d 2020-01-01 d/*; \
                         alternant protect d --redundancy 30% 2>/dev/null";

/// A script with which `d/a` cannot be restored, even by root: a file may be no larger than 100 KiB.
pub const UNWRITABLE: &str = "mkdir d; seq 30000 > d/a; seq 9 > d/b; alternant protect d 2>/dev/null; \
                              echo >> d/a; echo >> d/b; trap '' XFSZ; ulimit -f 100";

/// A script that leaves a file of each kind in the protected folder `d`, under the name of that kind.
pub const CHANGED: &str =
    "mkdir d; for f in edited intact missing moved rotten; do seq -f $f%g 99 > d/$f; done
    : > d/empty; touch -d 2020-01-01 d/*; alternant protect d --redundancy 100% --quiet
    seq 5 > d/added; echo >> d/edited; rm d/missing; mv d/moved d/new; ln -s x d/link; : > d/intact.damaged
    sed -i s/77/78/ d/rotten; touch -d 2020-01-01 d/rotten";

#[test]
fn verify_tells_the_changes_apart_in_words_and_in_json() {
    assert_eq!(
        output(&format!("{CHANGED}; alternant verify d"), 3),
        "\"d/edited\": edited, repairable\n\"d/missing\": missing, repairable\n\
         \"d/moved\": moved to \"d/new\", repairable\n\"d/rotten\": rotten, repairable\n\"d/added\": added\n"
    );
    let report: Value =
        serde_json::from_str(&output(&format!("{CHANGED}; alternant verify d --json"), 3)).unwrap();
    let causes: Vec<&Value> =
        report["problems"].as_array().unwrap().iter().map(|problem| &problem["cause"]).collect();
    assert_eq!(causes, ["edited", "missing", "moved", "rotten"]);
    assert_eq!(report["added"][0], "d/added");
}

#[test]
fn update_changes_nothing_until_each_loss_is_said_to_be_meant() {
    for (flags, status) in
        [("", 3), ("--drop-missing", 3), ("--accept rotten", 3), ("--accept '*' --dry-run", 0)]
    {
        let script = format!("{CHANGED}; cp d.alternant before; alternant update d {flags}");
        output(&format!("{script}; s=$?; cmp before d.alternant && exit $s"), status);
    }
    output(
        &format!("{CHANGED}; alternant update d --drop-missing --accept d/rotten && alternant verify d"),
        0,
    );
}

#[test]
fn quiet_runs_speak_only_of_trouble() {
    let well = "mkdir d; seq 99 > d/a; ln -s a d/link; alternant protect d -q && seq 9 > d/b && \
                alternant verify d -q && alternant update d -q && alternant repair d -q";
    let ran = shell(well);
    assert_eq!((ran.status, ran.out + &ran.err), (0, String::new()));
    for command in ["verify", "update"] {
        assert!(
            output(&format!("{well}; rm d/b; alternant {command} d --quiet"), 3).contains("\"d/b\": missing")
        );
    }
}

#[test]
fn protecting_an_emptied_folder_warns_and_keeps_the_recovery_file() {
    let ran = shell(&format!(
        "{PROTECTED}; cp d.alternant before; rm d/*; alternant protect d --force && cmp before d.alternant.old"
    ));
    assert!(
        ran.status == 0 && ran.err.contains("cannot restore \"d/a\"") && ran.err.contains("d.alternant.old")
    );
}

#[test]
fn protecting_again_keeps_the_redundancy_unless_another_is_given() {
    let again = format!("{PROTECTED}; cp d.alternant before; alternant protect d --force");
    output(&format!("{again} && cmp before d.alternant"), 0);
    output(&format!("{again} --redundancy 10% && cmp before d.alternant"), 1);
}

#[test]
fn verify_does_not_advise_protecting_what_may_be_damage() {
    let mishaps = [
        ("mv d/a d/c; sed -i 5s/5/x/ d/c", 3),
        ("rm d/a; echo new > d/c", 1),
        ("echo >> d/a; sed -i 5s/5/x/ d/b; touch -d 2020-01-01 d/b", 3),
    ];
    for (mishap, status) in mishaps {
        let ran = shell(&format!("{PROTECTED}; {mishap}; alternant verify d"));
        assert!(ran.status == status && !ran.err.contains("--force"), "{mishap}: {}", ran.err);
    }
}

#[test]
fn a_file_that_fails_is_reported_with_the_others() {
    let text = output(&format!("{UNWRITABLE}; alternant repair d --json"), 2);
    let report: Value = serde_json::from_str(&text).unwrap();
    let problems = &report["problems"];
    assert_eq!(
        [&report["status"], &problems[0]["status"], &problems[1]["status"]],
        ["failed", "failed", "repaired"]
    );
    assert!(problems[0]["error"].as_str().unwrap().contains("d/a"));
}

#[test]
fn a_recovery_file_that_is_named_far_from_its_data_says_how_to_name_both() {
    for job in ["verify", "repair"] {
        let ran =
            shell(&format!("{PROTECTED}; mkdir usb; mv d.alternant usb; alternant {job} usb/d.alternant"));
        let advice = r#"there is no "usb/d". If the data is elsewhere, give its path, and --recovery "usb/d.alternant""#;
        assert!(ran.status == 1 && ran.err.contains(advice), "{}", ran.err);
    }
    let ran = shell(&format!("{PROTECTED}; rm d/a; alternant verify d.alternant"));
    assert!(ran.status == 1 && ran.err.contains("1 file past saving"), "{}", ran.err);
}

#[test]
fn a_long_report_comes_whole_in_lines_and_in_json() {
    let gone = "mkdir d; (cd d; seq -f %0200g 400 | xargs touch); alternant protect d --quiet; rm d/*";
    let text = output(&format!("{gone}; alternant verify d --list --json; alternant verify d --list"), 3);
    let (json, lines) = text.split_once('\n').unwrap();
    let report: Value = serde_json::from_str(json).unwrap();
    assert_eq!(["problems", "list"].map(|key| report[key].as_array().unwrap().len()), [400, 400]);
    assert_eq!(lines.lines().count(), 800);
}

#[test]
fn a_glob_that_matches_nothing_is_named() {
    for (command, flag) in [("update", "--accept"), ("verify", "--only"), ("repair", "--only")] {
        let ran = shell(&format!("{PROTECTED}; alternant {command} d {flag} d/a {flag} 'b*' {flag} d/typo"));
        let warnings: Vec<&str> = ran.err.lines().filter(|line| line.starts_with("warning")).collect();
        assert_eq!(warnings, [r#"warning: "d": nothing that is protected matches "d/typo""#]);
        assert_eq!(ran.status, 0);
    }
}
