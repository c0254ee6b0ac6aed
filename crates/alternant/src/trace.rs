//! The steps of a decoder, as data. Without a sink a step costs one branch.

/// One step of a decoding.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    name: &'static str,
    description: &'a str,
    values: &'a [(&'static str, Value<'a>)],
}

impl<'a> Step<'a> {
    /// The kind of step, such as `syndromes`, `division` or `failure`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the step does, or why the word failed, for people to read.
    pub fn description(&self) -> &'a str {
        self.description
    }

    /// What it computed, by name.
    pub fn values(&self) -> &'a [(&'static str, Value<'a>)] {
        self.values
    }
}

/// Something that a [`Step`] computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// A count or an index.
    Count(usize),
    /// A field element.
    Element(u32),
    /// Field elements.
    Elements(&'a [u32]),
    /// Coefficients, lowest degree first, without trailing zeros.
    Polynomial(&'a [u32]),
    /// Positions in the codeword being decoded.
    Positions(&'a [usize]),
    /// Field elements, row by row.
    #[non_exhaustive]
    Matrix {
        /// The length of a row, at least 1.
        columns: usize,
        /// All the rows, end to end.
        entries: &'a [u32],
    },
}

#[derive(Default)]
pub(crate) struct Trace<'a>(pub Option<&'a mut dyn FnMut(&Step<'_>)>);

impl Trace<'_> {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.0.is_some()
    }

    #[inline]
    pub fn step(&mut self, name: &'static str, description: &str, values: &[(&'static str, Value<'_>)]) {
        if let Some(sink) = &mut self.0 {
            sink(&Step { name, description, values });
        }
    }
}
