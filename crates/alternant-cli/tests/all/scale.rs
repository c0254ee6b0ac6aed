//! Many lines, large blocks and long traces, and the hint for a whole dump.

use crate::*;

#[test]
fn lines_of_mixed_lengths_fare_as_they_do_one_by_one() {
    for code in ["rs:parity=4", "rs:field=2^10,parity=4", "ccsds:interleave=2"] {
        // Only a decoder left to choose its algorithm takes words side by side.
        let script = format!(
            "set -e; seq 1500 | awk '{{ for (i = 0; i < 8 + $1 % 3 * 2; i++) printf \"%d \", ($1 * i + 7) % 251; print \"\" }}' > m
            alternant encode {code} m --format symbols -o w; alternant decode {code} w --format symbols | diff -b - m
            alternant corrupt {code} w --format symbols --errors 2 | awk 'NR % 5 == 0 {{ $3 = \"*\" }} 1' > d
            for a in auto sugiyama; do
                alternant decode {code} d --format symbols --algorithm $a -o $a --report $a.report 2> $a.told || true
            done
            cmp auto sugiyama; cmp auto.report sugiyama.report; cmp auto.told sugiyama.told; grep -c corrected auto.report"
        );
        assert!(output(&script, 0).trim().parse::<u32>().unwrap() >= 1200, "{code}");
    }
}

#[test]
fn a_block_larger_than_one_read_comes_back_whole() {
    let code = "dm-verity:interleave=3000";
    let coded =
        format!("alternant encode {code} m | alternant corrupt {code} --errors 1 | alternant decode {code}");
    output(&format!("set -eo pipefail; seq 999999 | head -c 1518000 > m || true; {coded} | cmp - m"), 0);
}

#[test]
#[cfg(target_os = "linux")]
fn a_small_input_needs_no_room_for_a_block_of_a_gigabyte() {
    let script =
        "ulimit -d 200000; echo planet | alternant encode dm-verity:interleave=4000000 --threads 2 | wc -c";
    assert_eq!(output(script, 0).trim(), "8000007");
}

#[test]
#[cfg(target_os = "linux")]
fn explain_writes_a_trace_that_is_larger_than_its_memory() {
    const KIB: usize = 24 << 10;
    let code = "rs:field=2^16,n=8000,parity=6000";
    for flags in ["--json", "--notation integers"] {
        let script = format!(
            "set -eo pipefail; head -c 16000 /dev/zero | alternant corrupt {code} --errors 3000 > w
            (ulimit -d {KIB}; alternant explain {code} w {flags}) | wc -c"
        );
        assert!(output(&script, 0).trim().parse::<usize>().unwrap() > KIB << 10);
    }
}

#[test]
fn a_flash_dump_that_fails_for_its_mask_or_bit_order_gets_the_keys() {
    let told = |written: &str, read: &str, errors: usize| {
        let [written, read] =
            [written, read].map(|keys| format!("nand:size=512,t=4,page=2048,spare=64{keys}"));
        let ran = shell(&format!(
            "seq 9999 | head -c 8192 | alternant encode {written} | alternant corrupt {written} --errors {errors} > d
            head -c 4224 /dev/zero | tr '\\0' '\\377' >> d; alternant decode {read} d -o out"
        ));
        assert_eq!(ran.status, 1);
        ran.err
    };
    for keys in ["mask=mtd", "bit-order=lsb", "mask=mtd,bit-order=lsb"] {
        assert!(told(&format!(",{keys}"), "", 2).contains(&format!("decode with {keys};")), "{keys}");
    }
    assert!(told("", ",mask=mtd", 0).contains("decode with mask=none;"));
    assert!(!told("", "", 9).contains("hint"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_word_that_is_larger_than_memory_is_encoded_and_corrected() {
    const KIB: usize = 48 << 10;
    let code = "dm-verity:interleave=240000 --threads 2";
    let script = format!(
        "set -eo pipefail; seq 9999999 | head -c 60000001 > m || true; (ulimit -d {KIB}; alternant encode {code} m -o w)
        dd if=/dev/zero of=w bs=1000 seek=500 count=240 conv=notrunc 2> /dev/null
        (ulimit -d {KIB}; alternant decode {code} w 2>&1 -o out); cmp out m
        cat w | TMPDIR=missing alternant decode {code} | cmp - m"
    );
    assert!(
        output(&script, 0).starts_with("1 word: 0 clean, 1 corrected, 0 failed; 240000 symbols restored")
    );
}
