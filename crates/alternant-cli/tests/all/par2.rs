//! `verify` and `repair` of PAR2 sets.

use std::fs;

use reference::Random;
use reference::par2::{Set, packet};
use serde_json::Value;

use crate::*;

/// Runs a script with a copy of the sample set as its working folder.
fn with_sample(script: &str) -> Ran {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../samples/par2");
    shell(&format!("cp -r {sample:?}/. . && {script}"))
}

#[test]
fn the_exit_statuses_are_those_of_our_own_format() {
    for (damage, verified, repaired) in [
        ("true", 0, 0),
        ("rm notes/planets.txt", 3, 0),
        ("echo junk >> set.par2", 3, 0),
        ("rm ledger.txt", 1, 1),
        ("rm set.vol*; truncate -s 100 set.par2", 2, 2),
        ("rm set.par2", 2, 2),
    ] {
        let ran = with_sample(&format!(
            "{damage}; for job in verify repair; do alternant $job set.par2 >&2; echo $?; done"
        ));
        assert_eq!(ran.out, format!("{verified}\n{repaired}\n"), "{damage}: {}", ran.err);
    }
}

#[test]
fn json_names_each_problem_and_its_backup() {
    let ran = with_sample("sed -i s/00777/777/ ledger.txt; alternant repair set.par2 --json");
    let report: Value = serde_json::from_str(&ran.out).unwrap();
    assert_eq!(report["status"], "repaired");
    assert_eq!(report["par2"], true);
    assert_eq!(report["problems"][0]["backup"], "ledger.txt.damaged");
}

#[test]
fn an_edit_gets_no_advice_that_only_fits_our_own_format() {
    let ran = with_sample("touch -d 2020-01-01 set.par2; echo more >> ledger.txt; alternant verify set.par2");
    assert_eq!(ran.status, 3);
    assert!(!ran.err.contains("alternant protect") && !ran.err.contains("alternant update"), "{}", ran.err);
}

#[test]
fn a_set_is_scrubbed_in_silence_and_cannot_be_updated() {
    let ran = with_sample("alternant verify set.par2 --quiet --only notes 2>&1 && alternant update set.par2");
    assert!(ran.status == 2 && ran.out.is_empty() && ran.err.contains("takes in no changes"), "{}", ran.err);
}

#[test]
fn a_name_cannot_steer_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["\x1b[2J\n", "../\x1b[2J"] {
        Set::new(4, &[(name, b"moon")]).write(folder.path(), 0..1);
        let ran = shell_in(folder.path(), "alternant verify set.par2 2>&1");
        assert!(ran.out.contains("\\u{1b}[2J") && !ran.out.contains('\x1b'), "{}", ran.out);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn forged_sizes_and_counts_take_less_than_a_gibibyte() {
    let data = Random::new(1).bytes(3000);
    let honest = Set::new(1000, &[("data", &data)]);
    let claiming = |slice_size: u64, length: u64, recoverable: u32| {
        let mut set = honest.clone();
        set.slice_size = slice_size;
        set.files[0].length = length;
        set.recoverable = recoverable;
        [set.index_packets(), set.recovery_packets(0..3)].concat().concat()
    };
    let mut many_slices = Set::new(4, &[("data", &data)]);
    many_slices.files[0].length = 4 * 32_768;
    // Only every third exponent, so that they make no run.
    let recovery =
        |exponent: u32| packet(many_slices.id(), b"RecvSlic", &[(3 * exponent).to_le_bytes(); 2].concat());
    let many_exponents = many_slices.index_packets().into_iter().chain((0..21_845).map(recovery));
    let mut long_header = packet(honest.id(), b"IFSC\0\0\0\0", &[]);
    long_header[8..16].copy_from_slice(&u64::to_le_bytes(1 << 20));

    for (volume, status) in [
        (claiming(4, 8 << 30, 1), 2),
        (claiming(1000, 3000, u32::MAX), 2),
        (claiming(1 << 31, 1 << 46, 1), 1),
        (claiming(1 << 31, 3001, 1), 1),
        (claiming(1000, 32_768_000, 1), 1),
        (claiming(1000, 1 << 62, 0), 1),
        (many_exponents.flatten().collect(), 1),
        (long_header.repeat(50_000), 2),
    ] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("data"), &data).unwrap();
        fs::write(folder.path().join("set.par2"), volume).unwrap();
        let ran = shell_in(folder.path(), "ulimit -v 1048576; alternant repair set.par2 --threads 2");
        assert_eq!(ran.status, status, "{}", ran.err);
        assert!(fs::read(folder.path().join("data")).unwrap() == data);
    }
}

#[test]
fn naming_the_folder_or_the_stem_of_a_set_leads_to_the_set() {
    for (script, set) in [
        ("mkdir old; mv set* old; alternant verify old", "old/set.par2"),
        ("alternant repair set", "set.par2"),
    ] {
        let ran = with_sample(script);
        assert!(ran.status == 2 && ran.err.contains(&format!("give {set:?} to `verify`")), "{}", ran.err);
    }
    assert!(!with_sample("alternant verify notes").err.contains("PAR2"));
}

#[test]
fn a_glob_that_matches_no_file_of_the_set_is_named() {
    let ran = with_sample("alternant verify set.par2 --only notes --only typo");
    assert!(
        ran.status == 0 && ran.err.contains("matches \"typo\"") && !ran.err.contains("notes"),
        "{}",
        ran.err
    );
}

#[test]
fn a_set_that_is_named_as_the_recovery_file_leads_to_the_right_way() {
    for job in ["verify", "repair", "update"] {
        let ran = with_sample(&format!("alternant {job} ledger.txt --recovery set.par2"));
        assert!(ran.status == 2 && ran.err.contains("give it as the only path to `verify`"), "{}", ran.err);
    }
}
