//! Reed-Solomon codes: the multiples of a generator with consecutive roots, over the whole field.

use super::cyclic::{self, Roots};
use super::generator::Given;
use super::{Design, Family, check_size, check_work, wire};
use crate::algebra::Gf;
use crate::encode::{Evaluation, Systematic};
use crate::field::Alphabet;
use crate::keys::Keys;
use crate::plan::Cyclic;
use crate::prelude::*;
use crate::{BuildError, limits};

pub(super) const FAMILY: Family = Family {
    name: "rs",
    summary: "Reed-Solomon: rs:n=255,k=223,modulus=0x187,first-root=112,step=11",
    keys: &[
        &["n", "k", "parity"],
        Keys::FIELD,
        cyclic::KEYS,
        &["basis", "parity-at", "shorten-at"],
        wire::KEYS,
    ],
    build,
};

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Systematic,
    Product,
    Evaluation,
}

/// The length, unless it is to be the greatest, and the number of parity symbols.
fn read_sizes(keys: &Keys, given: Option<&Given>) -> Result<(Option<usize>, usize), BuildError> {
    let n = keys.count("n", 1, limits::LENGTH)?;
    let k = keys.count("k", 0, limits::LENGTH)?;
    match (n, k, keys.count("parity", 0, limits::CHECKS)?.or(given.map(|given| given.count))) {
        (_, Some(0), _) => refuse!("k", "a code of dimension 0 carries no message"),
        (Some(n), Some(k), _) if k > n => refuse!("k", "{k} is more than the length, {n}"),
        (Some(n), Some(k), Some(parity)) if k + parity != n => {
            refuse!("parity", "n={n} and k={k} leave {}, not {parity}", n - k)
        }
        (Some(n), Some(k), _) => Ok((Some(n), n - k)),
        (_, k, Some(parity)) => Ok((n.or(k.map(|k| k + parity)), parity)),
        _ => refuse!("parity", "{} needs this key, or both n and k", keys.owner),
    }
}

fn build(keys: &mut Keys) -> Result<Design, BuildError> {
    // The field must be known before a generator can be read, so that has no say in its size.
    let least_length = match keys.has("g") {
        true => keys.count("n", 1, limits::LENGTH)?.unwrap_or(1),
        false => read_sizes(keys, None).map(|(length, parity)| length.unwrap_or(parity + 1))?,
    };
    let field = keys.field(Some((least_length as u64 + 1).next_power_of_two().max(256)))?;
    let gf = &*field.0;
    let given = Given::read(keys, gf, 1)?;
    let (length, parity) = read_sizes(keys, given.as_ref())?;
    let (first, step) = given.as_ref().map_or((0, 1), |given| (given.first, given.step));
    let roots = Roots::read(keys, gf, first, step)?;
    let length = length.map_or(roots.order, |length| length as u64);
    if length > limits::LENGTH as u64 {
        refuse!("n", "the length would be {length}, and the limit is {}; give a smaller n", limits::LENGTH);
    }
    let length = length as usize;
    if parity >= length {
        refuse!("parity", "{parity} parity symbols leave no message in a word of {length}");
    }
    roots.check_length("n", gf, length)?;
    check_size("parity", gf, length, parity.max(64))?;
    let dimension = length - parity;
    keys.note("n", length);
    keys.note("k", dimension);

    let high_first = cyclic::read_order(keys)?;
    let encodings = [
        ("systematic", Encoding::Systematic),
        ("product", Encoding::Product),
        ("evaluation", Encoding::Evaluation),
    ];
    let encoding = keys.choice("encoding", &encodings)?;
    let dual = keys.choice("basis", &[("polynomial", false), ("dual", true)])?;
    let alphabet = if dual { Alphabet::dual(gf)? } else { Alphabet::whole(gf) };

    let usual_start = if high_first { dimension } else { 0 };
    let start = keys.count("parity-at", 0, dimension)?.unwrap_or(usual_start);
    let in_middle = keys.pick("shorten-at", &[("top", false), ("middle", true)])?.1;
    let gap = if in_middle { roots.order as usize - length } else { 0 };
    let mut plan =
        roots.plan(&field, alphabet, (0..parity).chain(parity + gap..length + gap), parity, high_first);
    let cyclic = Cyclic { generator: generator(gf, &roots, parity), high_first };
    given.iter().try_for_each(|given| given.confirm(gf, &cyclic.generator))?;

    let design = if start != usual_start || gap > 0 {
        if encoding != Encoding::Systematic {
            refuse!("encoding", "parity-at and shorten-at need the systematic encoding");
        }
        keys.note("parity-at", start);
        keys.note("shorten-at", if gap > 0 { "middle" } else { "top" });
        plan.cyclic = (gap == 0).then_some(cyclic);
        Design::new(plan, dimension, Systematic::by_lagrange(length, start..start + parity, false))
    } else if encoding == Encoding::Evaluation {
        if length as u64 != roots.order {
            refuse!(
                "encoding",
                "evaluation needs the full length, {}; for other points use the family grs",
                roots.order
            );
        }
        check_work("encoding", length as u64 * dimension as u64 * gf.cost())?;
        let scales = plan.points.iter().zip(&plan.multipliers).map(|(&point, &h)| gf.div(point, h)).collect();
        plan.cyclic = Some(cyclic);
        Design::new(plan, dimension, Box::new(Evaluation::new(scales, high_first)))
    } else {
        cyclic::design(plan, cyclic, encoding == Encoding::Systematic)
    };
    wire::read(keys, design)
}

/// The product of x - β^(f+i) for i below `count`, in linear time by the q-binomial theorem.
fn generator(field: &Gf, roots: &Roots, count: usize) -> Vec<u32> {
    let powers: Vec<u32> = field.powers(roots.beta).take(count + 1).collect();
    let negated_first = field.neg(field.pow(roots.beta, roots.first));
    let mut generator = vec![1; count + 1];
    for j in 1..=count {
        let ratio = field.div(field.sub(1, powers[count - j + 1]), field.sub(1, powers[j]));
        generator[count - j] =
            field.mul(field.mul(generator[count - j + 1], ratio), field.mul(negated_first, powers[j - 1]));
    }
    generator
}
