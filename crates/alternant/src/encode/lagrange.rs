//! Kubitsky's two formulas for the check symbols of a Lagrange code.
//!
//! With nodes a and weights w, the check symbol at node j is
//!
//! ```text
//! c_j = - sum of c_i w_i Q_j(a_i) / (w_j Q_j(a_j))
//! ```
//!
//! In the parallel formula, i runs over the message, and the roots of Q_j are the other check nodes. In
//! the sequential one, i runs over all nodes before j, and the roots are the check nodes after j.
//!
//! In both, the nodes after the first k are the check nodes, and `symbols` has one entry for each
//! node: the message, and then room for the checks.

use crate::algebra::Arithmetic;

/// Each check symbol on its own, from the message alone.
pub(crate) fn parallel(
    field: &impl Arithmetic,
    nodes: &[u32],
    weights: &[u32],
    k: usize,
    symbols: &mut [u32],
) {
    let (message, checks) = symbols.split_at_mut(k);
    checks.fill(0);
    for ((&symbol, &node), &weight) in message.iter().zip(nodes).zip(weights).filter(|term| *term.0.0 != 0) {
        let term = field.mul(field.mul(symbol, weight), field.product_at(node, nodes[k..].iter().copied()));
        for (check, &other) in checks.iter_mut().zip(&nodes[k..]) {
            *check = field.sub(*check, field.div(term, field.sub(node, other)));
        }
    }
    for (j, check) in (k..).zip(checks) {
        let others = nodes[k..].iter().copied().filter(|&node| node != nodes[j]);
        *check = field.div(*check, field.mul(weights[j], field.product_at(nodes[j], others)));
    }
}

/// Each check symbol from all the symbols before it. Those are the ones just computed, or else
/// those of `fed`. `terms` is scratch for each node.
pub(crate) fn sequential(
    field: &impl Arithmetic,
    nodes: &[u32],
    weights: &[u32],
    k: usize,
    symbols: &mut [u32],
    fed: Option<&[u32]>,
    terms: &mut [u32],
) {
    // Invariant at node j: terms[i] = c_i w_i times the product of a_i - a_l over the check nodes l > j.
    for j in 0..nodes.len() {
        let scale = field.mul(weights[j], field.product_at(nodes[j], nodes[k.max(j + 1)..].iter().copied()));
        if j >= k {
            let mut sum = 0;
            for (term, &node) in terms.iter_mut().zip(&nodes[..j]) {
                *term = field.div(*term, field.sub(node, nodes[j]));
                sum = field.sub(sum, *term);
            }
            symbols[j] = field.div(sum, scale);
        }
        terms[j] = field.mul(fed.map_or(symbols[j], |fed| fed[j]), scale);
    }
}
