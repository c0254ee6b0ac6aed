//! Specs and code files: what they mean, for ever, and what is refused.

use crate::*;

#[test]
fn canonical_specs_are_permanent() {
    let golden = include_str!("../golden/specs.txt");
    for (spec, canonical) in golden.lines().map(|line| line.split_once(" = ").unwrap()) {
        assert_eq!(code(spec).to_string(), canonical);
        assert_eq!(code(canonical).to_string(), canonical);
    }
    for preset in alternant::presets() {
        assert!(
            golden.lines().any(|line| line.split([' ', ':']).next() == Some(preset.name())),
            "{} is not pinned",
            preset.name()
        );
    }
}

#[test]
fn one_code_can_be_written_in_many_ways() {
    let ways = [
        [
            "rs:n=255,k=223",
            "RS: Parity = 32, field=256, modulus=285,",
            "rs:k=223,parity=32,field=GF(2^8),modulus=x^8+x^4+x^3+x^2+1,first_root=255",
        ],
        [
            "goppa:field=16,g=x^2+x+a^3",
            "goppa:field=2^4,g=[8,1,1],support=[0-15]",
            "goppa:modulus=0b10011,g=1*X^2 + a^0x + 0x8",
        ],
        [
            "goppa:field=9,g=x^2-x+a^-1",
            "goppa:field=3^2,g=x^2+2x+a^7",
            "goppa:field=9,modulus=x^2+x+2,g=-x+x^2+a^7,symbols=3",
        ],
        ["ccsds:k=100", "ccsds:n=132", "ccsds-conventional:n=132,k=100,basis=dual"],
        ["bch:n=63,t=3", "bch:n=63,k=45", "bch:n=63,distance=7"],
    ];
    ways.iter().for_each(|way| way.iter().for_each(|spec| assert_eq!(code(spec), code(way[0]))));
}

#[test]
fn impossible_and_absurd_parameters_are_refused_with_the_reason() {
    let cases = [
        ("reed", "\"reed\" is no family"),
        ("rs:n=10,kk=6", "no key \"kk\""),
        ("rs:n=10,n=11", "given twice"),
        ("rs:n", "not key=value"),
        ("rs:n=ten,k=6", "`n`: \"ten\" is not a whole number"),
        ("rs:n=10", "`parity`: rs needs"),
        ("rs:n=10,k=0", "dimension 0"),
        ("rs:n=10,k=6,parity=5", "leave 4, not 5"),
        ("rs:field=256,n=256,k=200", "at most 255"),
        ("rs:field=6,parity=2", "no field with 6"),
        ("rs:field=2^33,parity=2", "at most 2^32"),
        ("rs:field=2^999,parity=2", "too large"),
        ("rs:field=2^32,parity=2", "give a smaller n"),
        ("rs:n=99999999999,k=1", "`n`"),
        ("rs:parity=2,interleave=999999999", "`interleave`"),
        ("rs:parity=2,puncture=[1,2,3]", "only 2"),
        ("rs:parity=2,field=16,modulus=0x11d", "degree 4"),
        ("rs:parity=2,basis=dual", "0x187"),
        ("rs:n=9,k=5,encoding=evaluation", "full length"),
        ("rs:parity=2,order=up", "high-first, low-first"),
        ("rs:parity=2,bit-order=lsb", "binary"),
        ("rs:parity=2,\u{1b}[2J=1", "\\u{1b}"),
        ("grs:field=7,points=[1,2,1],k=1", "1 is repeated"),
        ("grs:field=7,points=[1,7],k=1", "7 is not an element"),
        ("grs:field=7,n=3,k=1,multipliers=[1,0,1]", "position 1 is 0"),
        ("grs:field=2^32,points=[0-4000000000],k=1", "at most 1048576"),
        ("bch:n=15,t=8", "dimension 0"),
        ("bch:n=15,k=6", "k=7 and k=5"),
        ("bch:n=15,t=1,field=32,symbols=4", "no subfield of 4"),
        ("bch:n=15,t=1,symbols=6", "`symbols`"),
        ("goppa:field=16,g=x^2+x,support=[1-15]", "1 is a root of g"),
        ("goppa:field=8,t=3", "dimension 0"),
        ("goppa:field=16,g=x^999999999", "above the limit"),
        ("goppa:field=2^16,t=60000", "too large"),
        ("goppa:field=2^32,t=2", "give support or n"),
        ("goppa:field=9^6,g=x,symbols=9^6", "too large"),
        // These blame t, since they are refused before the search for g.
        ("goppa:field=3^10,t=160", "`t`: the code is too large"),
        ("goppa:field=7,t=300", "`t`: the code has dimension 0"),
        ("goppa:field=16,g=x^2+y", "`g`"),
        ("nand:size=512,t=8,m=12", "too long"),
        ("nand:size=512,t=8,page=2048,spare=32", "need 52 spare bytes"),
        ("mceliece:key=absent.bin", "cannot read"),
        ("qr", "qr needs this key"),
        ("dvb-s2:frame=short,rate=9/10", "no short frame"),
        ("absent.toml", "cannot read"),
    ];
    for (spec, reason) in &cases {
        assert!(refusal(spec).contains(reason), "{spec}: {}", refusal(spec));
    }
}

#[test]
fn an_algorithm_or_backend_that_does_not_serve_is_refused_with_the_reason() {
    for (spec, reason) in
        [("dvb", "no Goppa code"), ("goppa:field=27,t=2", "binary"), ("goppa:field=16,g=x^2", "square-free")]
    {
        assert!(
            code(spec)
                .decoder_with(&Options::new().algorithm(Algorithm::Patterson))
                .unwrap_err()
                .to_string()
                .contains(reason)
        );
    }
    assert!(code("dvb").with_backend("z80").unwrap_err().to_string().contains("portable"));
    assert!(Algorithm::all().all(|algorithm| algorithm.name().parse() == Ok(algorithm)));
}

#[test]
fn code_files_are_read_as_editors_save_them() {
    let folder = tempfile::tempdir().unwrap();
    let text = include_str!("../golden/code.toml");
    let path = folder.path().join("my: code.toml");
    let read = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        path.to_str().unwrap().parse::<Code>()
    };
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in
        [text.as_bytes().to_vec(), format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(), utf16]
    {
        assert_eq!(read(&bytes), Ok(code("goppa:field=16,g=x^2+x+a^3,support=[0,1,2,4,8,3,6,12,11,5,10,7]")));
    }
    assert!(read(b"family = 'rs'\nn = = 3").unwrap_err().to_string().contains("line 2, column 5"));
    assert!(read(b"family = 'rs'\nn = 2.5").unwrap_err().to_string().contains("line 2, column 5"));
    assert_eq!(read(b"n = 3").unwrap_err().key(), Some("family"));
}

#[test]
fn polynomials_and_elements_are_read_as_textbooks_print_them() {
    let parse = |order: u64, text: &str| {
        let polynomial = alternant::Polynomial::parse(&alternant::Field::new(order).unwrap(), text);
        polynomial.map(|polynomial| polynomial.coefficients().to_vec()).map_err(|error| error.to_string())
    };
    for text in ["z^2 + α^4 z + alpha", "x^2+(a+1)x+a", "(x+1)(x+a)", "x*(x+a) + (Z+a)^1", "[a, a+1, 1]"] {
        assert_eq!(parse(16, text), Ok(vec![2, 3, 1]), "{text}");
    }
    assert_eq!(parse(7, "-2*(x-1)^2 - x"), Ok(vec![5, 3, 5]));
    for (text, reason) in [
        ("x+b", "such as 6, a^3"),
        ("((x))", "nested"),
        ("(x+1", "not closed"),
        ("(x+1)^1001", "at most 1000"),
        ("(1)^99999999999", "at most 1000"),
    ] {
        assert!(parse(16, text).unwrap_err().contains(reason), "{text}");
    }
    assert_eq!(
        code("goppa:field=8,modulus=z^3+z+1,g=z^2+z+1,support=[0,1,α,α^2,α+1,α^2+α,α^2+α+1,α^-1]").points(),
        [0, 1, 2, 4, 3, 6, 7, 5]
    );
}
