//! Field elements, polynomials and matrices as a textbook prints them.

use alternant::{Field, Polynomial};

use crate::args::{Notation, Showing};

#[derive(Clone)]
pub struct Printer {
    field: Field,
    powers: bool,
}

impl Printer {
    pub fn new(field: &Field, showing: &Showing) -> Self {
        Self {
            field: field.clone(),
            powers: showing.notation.map_or(field.degree() > 1, |notation| notation == Notation::Powers),
        }
    }

    pub fn integers(field: &Field) -> Self {
        Self { field: field.clone(), powers: false }
    }

    pub fn polynomial(&self, coefficients: &[u32]) -> String {
        let polynomial = Polynomial::new(&self.field, coefficients).expect("the library gives only elements");
        if self.powers { format!("{polynomial:#}") } else { polynomial.to_string() }
            .replace('+', " + ")
            .replace('*', " ")
    }

    pub fn element(&self, element: u32) -> String {
        self.polynomial(&[element])
    }

    pub fn elements(&self, elements: &[u32]) -> Vec<String> {
        elements.iter().map(|&element| self.element(element)).collect()
    }
}

/// Rows of cells in aligned columns, each on a new line.
pub fn grid(rows: &[Vec<String>], indent: usize) -> String {
    let width = rows.iter().flatten().map(String::len).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        format!(
            "\n{:indent$}{}",
            "",
            row.iter().map(|cell| format!("{cell:>width$}")).collect::<Vec<_>>().join(" ")
        )
    };
    rows.iter().map(line).collect()
}

pub fn joined<T: ToString>(items: &[T]) -> String {
    if items.is_empty() {
        "none".into()
    } else {
        items.iter().map(T::to_string).collect::<Vec<_>>().join(" ")
    }
}
