//! What `protect`, `verify` and `repair` tell the user.

use serde_json::Value;

use crate::*;

const PROTECTED: &str = "mkdir d; seq 30000 > d/a; seq 30001 60000 > d/b; touch -d 2020-01-01 d/*; \
                         alternant protect d --redundancy 30% 2>/dev/null";

/// A script with which `d/a` cannot be restored, even by root: a file may be no larger than 100 KiB.
pub const UNWRITABLE: &str = "mkdir d; seq 30000 > d/a; seq 9 > d/b; alternant protect d 2>/dev/null; \
                              echo >> d/a; echo >> d/b; trap '' XFSZ; ulimit -f 100";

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
