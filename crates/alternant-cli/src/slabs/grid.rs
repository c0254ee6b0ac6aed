//! Where a slab's bytes lie in the word.

use std::ops::Range;

use alternant::{BuildError, Code};

/// The keys of `rs` that leave a word its message followed by its parity, whatever their values.
const FREE_KEYS: [&str; 8] = ["field", "modulus", "generator", "first-root", "step", "n", "k", "basis"];
/// The settings that do so.
const PLAIN_SETTINGS: [(&str, &str); 2] = [("order", "high-first"), ("encoding", "systematic")];

/// Where `interleave-layout` puts the parity.
#[derive(Clone, Copy)]
enum Layout {
    RoundRobin,
    Restart,
    Grouped,
}

/// A code whose words can be cut into slabs.
pub struct Columns {
    pub code: Code,
    layout: Layout,
    /// The spec without `interleave`.
    spec: String,
    /// The columns in each slab but the last.
    width: usize,
}

impl Columns {
    /// Nothing unless the code is Reed-Solomon over bytes, and its words start with their messages.
    pub fn of(code: &Code, width: usize) -> Option<Self> {
        let spec = code.to_string();
        let mut layout = None;
        let mut kept = Vec::new();
        for setting in spec.strip_prefix("rs:")?.split(',') {
            match setting.split_once('=')? {
                ("interleave", _) => continue,
                ("interleave-layout", "round-robin") => layout = Some(Layout::RoundRobin),
                ("interleave-layout", "restart") => layout = Some(Layout::Restart),
                ("interleave-layout", "grouped") => layout = Some(Layout::Grouped),
                pair if FREE_KEYS.contains(&pair.0) || PLAIN_SETTINGS.contains(&pair) => {}
                _ => return None,
            }
            kept.push(setting);
        }
        let columns =
            Self { code: code.clone(), layout: layout?, spec: format!("rs:{}", kept.join(",")), width };
        (code.alphabet_size() == 1 << u8::BITS && columns.parity() > 0).then_some(columns)
    }

    /// The parity bytes in a column.
    pub fn parity(&self) -> usize {
        (self.code.length() - self.code.dimension()) / self.code.interleave()
    }

    /// The code of a slab with this many columns.
    pub fn narrowed(&self, width: usize) -> Result<Code, BuildError> {
        format!("{},interleave={width}", self.spec).parse()
    }

    /// The grid of the word whose message has this many bytes, which must be one or more for each column.
    pub fn grid(&self, message: usize) -> Grid {
        let depth = self.code.interleave();
        let parity = self.parity();
        let whole = |start: usize| Row { start, columns: 0..depth, cell: 1 };
        let rounds = message / depth;
        // These first columns have a byte more than the others.
        let long = message % depth;

        let mut rows: Vec<Row> = (0..rounds).map(|round| whole(round * depth)).collect();
        rows.push(Row { columns: 0..long, ..whole(rounds * depth) });
        let message_rows = rows.len();
        match self.layout {
            Layout::RoundRobin => {
                rows.push(Row { columns: long..depth, ..whole(rounds * depth) });
                rows.extend((rounds + 1..rounds + parity).map(|round| whole(round * depth)));
                rows.push(Row { columns: 0..long, ..whole((rounds + parity) * depth) });
            }
            Layout::Restart => rows.extend((0..parity).map(|round| whole(message + round * depth))),
            Layout::Grouped => rows.push(Row { cell: parity, ..whole(message) }),
        }
        Grid { rows, message_rows, depth, width: self.width }
    }
}

/// A stretch of the word that goes through some columns in order.
struct Row {
    /// The place that column 0 has, or would have.
    start: usize,
    columns: Range<usize>,
    /// The bytes that each column has here.
    cell: usize,
}

/// A word as rows, each of which has a strip for each slab. A slab's word is its strips end to end.
pub struct Grid {
    rows: Vec<Row>,
    /// These first rows hold the message, and the others the parity.
    pub message_rows: usize,
    depth: usize,
    width: usize,
}

impl Grid {
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn slabs(&self) -> usize {
        self.depth.div_ceil(self.width)
    }

    pub fn columns(&self, slab: usize) -> Range<usize> {
        slab * self.width..self.depth.min((slab + 1) * self.width)
    }

    /// The places of a slab in a row, which may be none.
    pub fn strip(&self, row: usize, slab: usize) -> Range<usize> {
        let Row { start, columns, cell } = &self.rows[row];
        let place = |column: usize| start + column.clamp(columns.start, columns.end) * cell;
        let own = self.columns(slab);
        place(own.start)..place(own.end)
    }

    /// The row and the slab of each strip in some rows, in the order of the word.
    pub fn strips(&self, rows: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        rows.flat_map(|row| (0..self.slabs()).map(move |slab| (row, slab)))
    }
}
