//! Encoders that leave the message as it is and compute the other positions.

use core::ops::Range;

use alternant_kernels::Divisor;
use once_cell::race::OnceBox;

use super::echelon::Rows;
use super::{Encoder, lagrange, product};
use crate::algebra::nodes;
use crate::plan::{Linear, Plan, long};
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};

pub(crate) struct Systematic {
    message: Vec<usize>,
    checks: Vec<usize>,
    /// Where the check symbols start, if they stand together.
    block: Option<usize>,
    rule: Rule,
    fast: OnceBox<Option<Fast>>,
}

/// The plain way to the check symbols.
enum Rule {
    Division,
    Parallel,
    Sequential,
    Rows(Rows),
}

/// A way on the kernels to the same symbols. Only a matrix serves checks that stand apart.
enum Fast {
    Matrix(Linear),
    Remainder(Arc<Divisor>),
    Long(long::Parity),
}

impl Systematic {
    fn boxed(length: usize, checks: Vec<usize>, rule: Rule) -> Box<dyn Encoder> {
        let message = (0..length).filter(|position| checks.binary_search(position).is_err()).collect();
        let block =
            checks.first().copied().filter(|&start| checks.last() == Some(&(start + checks.len() - 1)));
        Box::new(Self { message, checks, block, rule, fast: OnceBox::new() })
    }

    /// For a plan with a generator, with the checks on the lowest powers.
    pub fn by_division(length: usize, checks: Range<usize>) -> Box<dyn Encoder> {
        Self::boxed(length, checks.collect(), Rule::Division)
    }

    /// For a plan whose alphabet is the whole field.
    pub fn by_lagrange(length: usize, checks: Range<usize>, sequential: bool) -> Box<dyn Encoder> {
        Self::boxed(length, checks.collect(), if sequential { Rule::Sequential } else { Rule::Parallel })
    }

    pub(super) fn by_rows(length: usize, checks: Vec<usize>, rows: Rows) -> Box<dyn Encoder> {
        Self::boxed(length, checks, Rule::Rows(rows))
    }

    /// `values` for the message positions, and then for the check positions.
    fn arranged(&self, values: &[u32]) -> Vec<u32> {
        self.message.iter().chain(&self.checks).map(|&position| values[position]).collect()
    }

    fn plain_checks(&self, plan: &Plan, mut symbols: Vec<u32>) -> Vec<u32> {
        let field = plan.gf();
        let k = symbols.len();
        match &self.rule {
            Rule::Division => return product::negated_remainder(plan, &symbols),
            Rule::Rows(rows) => return rows.checks(plan, &symbols),
            Rule::Parallel | Rule::Sequential => symbols.resize(plan.length(), 0),
        }
        let nodes = self.arranged(&plan.points);
        let weights = self.arranged(&plan.multipliers);
        match self.rule {
            Rule::Parallel => lagrange::parallel(field, &nodes, &weights, k, &mut symbols),
            _ => lagrange::sequential(
                field,
                &nodes,
                &weights,
                k,
                &mut symbols,
                None,
                &mut vec![0; nodes.len()],
            ),
        }
        symbols.split_off(k)
    }

    #[inline(never)]
    fn plain_parity(&self, plan: &Plan, message: Symbols<'_>) -> Vec<u32> {
        plan.symbols(self.plain_checks(plan, plan.elements(message)))
    }

    /// For checks that do not stand together.
    #[inline(never)]
    fn encode_apart(&self, plan: &Plan, message: Symbols<'_>, word: &mut SymbolsMut<'_>) {
        for (i, &position) in self.message.iter().take(message.len()).enumerate() {
            word.set(position, message.get(i));
        }
        let mut checks = vec![0; self.checks.len()];
        match self.fast.get_or_init(|| Box::new(self.choose_fast(plan))) {
            Some(Fast::Matrix(matrix)) => {
                matrix.apply(plan, 0, message, &mut SymbolsMut::U32(&mut checks), 0)
            }
            _ => checks = self.plain_parity(plan, message),
        }
        self.checks.iter().zip(checks).for_each(|(&position, symbol)| word.set(position, symbol));
    }

    fn choose_fast(&self, plan: &Plan) -> Option<Fast> {
        let field = plan.gf();
        let k = self.message.len();
        if !plan.is_whole() && !field.is_binary() && plan.has_matrix(k, self.checks.len()) {
            return match &self.rule {
                Rule::Division => Some(Fast::Matrix(product::remainder_matrix(plan, k))),
                Rule::Rows(rows) => rows.matrix(plan, k).map(Fast::Matrix),
                Rule::Parallel | Rule::Sequential => None,
            };
        }
        let start = self.block.filter(|_| !matches!(self.rule, Rule::Sequential))?;
        if let (Rule::Division, Some(divisor)) = (&self.rule, plan.divisor()) {
            return Some(Fast::Remainder(divisor));
        }
        if !plan.is_whole() || !(plan.has_kernels() || plan.has_matrix(k, self.checks.len())) {
            return None;
        }
        // The parallel formula, as a matrix.
        let points = self.arranged(&plan.points);
        let mut scales = nodes::products(field, &points[k..], &points);
        for (scale, h) in scales.iter_mut().zip(self.arranged(&plan.multipliers)) {
            *scale = field.mul(*scale, h);
        }
        if plan.is_long(k, self.checks.len()) {
            return Some(Fast::Long(long::Parity::new(plan, start, &scales[k..])));
        }
        let fill = |i: usize, row: &mut [u32]| {
            for (j, entry) in (k..).zip(row) {
                *entry = field.div(scales[i], field.mul(scales[j], field.sub(points[j], points[i])));
            }
        };
        Some(Fast::Matrix(Linear::new(plan, k, self.checks.len(), fill)))
    }
}

impl Encoder for Systematic {
    fn encode(&self, plan: &Plan, message: Symbols<'_>, word: &mut SymbolsMut<'_>) {
        let Some(start) = self.block else {
            return self.encode_apart(plan, message, word);
        };
        let first = plan.first(word.len());
        let start = start - first;
        match (message, &mut *word) {
            (Symbols::U8(message), SymbolsMut::U8(word)) => word[..start].copy_from_slice(&message[..start]),
            _ => word.copy(0, message, 0, start),
        }
        if start < message.len() {
            word.copy(start + self.checks.len(), message, start, message.len() - start);
        }
        match self.fast.get_or_init(|| Box::new(self.choose_fast(plan))) {
            Some(Fast::Matrix(matrix)) => matrix.apply(plan, first, message, word, start),
            Some(Fast::Remainder(divisor)) => divide(plan, divisor, message, word),
            Some(Fast::Long(parity)) => parity.fill(word, start),
            None => word.write(start, 1, &self.plain_parity(plan, message)),
        }
    }

    fn message(&self, plan: &Plan, word: Symbols<'_>, message: &mut SymbolsMut<'_>) {
        let length = message.len();
        match self.block.map(|start| start - plan.first(word.len())) {
            Some(start) if start == length => message.copy(0, word, 0, start),
            Some(start) => {
                message.copy(0, word, 0, start);
                message.copy(start, word, start + self.checks.len(), length - start);
            }
            None => self.message[..length]
                .iter()
                .enumerate()
                .for_each(|(i, &position)| message.set(i, word.get(position))),
        }
    }

    fn message_positions(&self) -> Option<&[usize]> {
        Some(&self.message)
    }
}

/// Writes the parity of a binary cyclic code after its message.
#[inline(never)]
fn divide(plan: &Plan, divisor: &Divisor, message: Symbols<'_>, word: &mut SymbolsMut<'_>) {
    let length = message.len();
    if let (Symbols::Bits(message, _), SymbolsMut::Bits(word, _), 0) = (message, &mut *word, length % 8) {
        return divisor.divide(&message[..length / 8], &mut word[length / 8..]);
    }
    let padded = length.next_multiple_of(8);
    let parity = word.len() - length;
    let mut bytes = vec![0; padded / 8];
    let mut remainder = vec![0; parity.div_ceil(8)];
    SymbolsMut::Bits(&mut bytes, plan.packed(padded)).copy(padded - length, message, 0, length);
    divisor.divide(&bytes, &mut remainder);
    word.copy(length, Symbols::Bits(&remainder, plan.packed(parity)), 0, parity);
}
