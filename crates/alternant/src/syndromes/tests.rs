//! Every checker against the plain one, since the gate believes them.

use super::plain::Plain;
use super::*;
use crate::symbol::SymbolsMut;
use crate::{Code, backends};

fn listed(syndromes: Symbols<'_>) -> Vec<u32> {
    (0..syndromes.len()).map(|index| syndromes.get(index)).collect()
}

fn compare(plan: &Plan, symbols: Symbols<'_>) {
    let received = Received::new(plan, symbols, &[]);
    let mut fast = checker(plan);
    let mut plain = Plain::new(plan);
    assert_eq!(fast.load(&received), plain.load(&received));
    assert_eq!(listed(fast.syndromes()), plain.syndromes);

    // A word has its own syndromes, and has others if any one symbol is changed.
    let positions: Vec<usize> = (0..symbols.len()).collect();
    let mut values = plan.elements(symbols);
    assert!(fast.reproduces(&received, &positions, &values));
    for position in [0, symbols.len() / 2, symbols.len() - 1] {
        let value = values[position];
        values[position] = plan.gf().add(value, 1);
        assert!(!fast.reproduces(&received, &positions, &values));
        values[position] = value;
    }
}

#[test]
fn every_checker_gives_the_plain_syndromes() {
    let specs = [
        "ccsds",
        "rs:parity=100,order=low-first",
        "rs:field=32,parity=7",
        "kp4",
        "pdf417:level=4",
        "rs:field=32749,n=300,parity=70",
        "rs:field=27,parity=6",
        "rs:field=3^8,n=90,parity=67",
        "bch:n=80,t=3,symbols=3",
        "bch:n=80,t=3,symbols=9",
        "rs:field=2^12,parity=900",
        "bch:n=255,t=5,symbols=4",
        "bch:n=63,t=3,bit-order=lsb",
        "goppa:field=2^9,t=6",
        "nand:size=64,t=4",
    ];
    let mut random = reference::Random::new(0);
    for (spec, backend) in
        specs.into_iter().flat_map(|spec| backends().into_iter().map(move |name| (spec, name)))
    {
        let code = spec.parse::<Code>().unwrap().with_backend(backend).unwrap();
        let plan = code.plan();
        for length in [0, 1, 8].map(|less| plan.length() - less) {
            compare(plan, Symbols::U32(&vec![0; length]));
            let word = random.symbols(code.alphabet_size(), length);
            compare(plan, Symbols::U32(&word));
            if plan.is_binary() {
                let mut bytes = vec![0xff; length.div_ceil(8)];
                SymbolsMut::Bits(&mut bytes, plan.packed(length)).write(0, 1, &word);
                compare(plan, Symbols::Bits(&bytes, plan.packed(length)));
            }
        }
    }
}
