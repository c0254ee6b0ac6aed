//! A polynomial's values at every element of GF(2^m).

use alternant_kernels::{Backend, Element, Matrix, Transform, VectorField};

use crate::prelude::*;
use crate::{Code, Field};

/// The kernels write whole vectors, of at most this many elements.
const VECTOR: usize = 64;

pub(super) struct Evaluator {
    field: Field,
    kernel: Kernel,
}

enum Kernel {
    Narrow(Powers<u8>),
    Wide(Powers<u16>),
    /// The last holds the element at each place of a transform.
    Transform(VectorField<u16>, Transform, Vec<u16>),
}

/// Row j holds the j-th power of every element. It serves fields too small for transforms.
struct Powers<E: Element>(VectorField<E>, Matrix<E>);

fn vectors<E: Element>(field: &Field, backend: Backend) -> VectorField<E> {
    VectorField::new(backend, field.modulus() as u32, field.0.powers(field.generator()))
}

impl<E: Element> Powers<E> {
    fn new(field: &Field, backend: Backend) -> Self {
        let order = field.order() as usize;
        let vectors = vectors(field, backend);
        let matrix = Matrix::new(&vectors, order, order, |exponent, row| {
            for (entry, x) in row.iter_mut().zip(0..) {
                *entry = if exponent == 0 { E::from(1) } else { vectors.mul(*entry, E::truncate(x)) };
            }
        });
        Self(vectors, matrix)
    }

    fn values(&self, polynomial: &[u16], order: usize) -> Vec<u16> {
        let coefficients: Vec<E> = polynomial.iter().map(|&term| E::truncate(term.into())).collect();
        let mut sums = vec![E::default(); order.next_multiple_of(VECTOR)];
        self.1.multiply(&self.0, 0, &coefficients, &mut sums);
        sums[..order].iter().map(|&sum| Into::<u32>::into(sum) as u16).collect()
    }
}

impl Evaluator {
    /// For GF(2^m) with its default modulus, where m is from 2 to 16.
    pub fn new(m: u32) -> Self {
        let field = Field::new(1 << m).expect("m is at most 16");
        // A code knows which backend the user has chosen.
        let chosen = "rs:n=3,k=1".parse::<Code>().map_or("", |code| code.backend());
        let backend = Backend::available().find(|backend| backend.name() == chosen);
        let backend = backend.unwrap_or(Backend::PORTABLE);
        let kernel = if m <= u8::BITS {
            Kernel::Narrow(Powers::new(&field, backend))
        } else if 1 << m < Transform::SMALLEST {
            Kernel::Wide(Powers::new(&field, backend))
        } else {
            let vectors = vectors(&field, backend);
            let transform = Transform::new(&vectors);
            let points = transform.points();
            Kernel::Transform(vectors, transform, points)
        };
        Self { field, kernel }
    }

    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The values, by element. The polynomial has its lowest power first, and at most 2^m coefficients.
    pub fn values(&self, polynomial: &[u16]) -> Vec<u16> {
        let order = self.field.order() as usize;
        match &self.kernel {
            Kernel::Narrow(powers) => powers.values(polynomial, order),
            Kernel::Wide(powers) => powers.values(polynomial, order),
            Kernel::Transform(vectors, transform, points) => {
                let mut transformed = vec![0; order];
                let mut values = vec![0; order];
                transform.evaluate(vectors, polynomial, &mut transformed, &mut values);
                for (&point, value) in points.iter().zip(transformed) {
                    values[usize::from(point)] = value;
                }
                values
            }
        }
    }
}
