use crate::model::blocks::element::Element;
use crate::model::formula::notation;
use crate::model::program::{Lowering, Signal};
use crate::numeric::{Columns, Matrix};

/// A polynomial in several variables, for each of several outputs.
#[derive(Debug, Clone)]
pub struct Polynomial {
    /// For each term, the power of each input.
    pub exponents: Vec<Vec<u32>>,
    /// One row for each output, one column for each term.
    pub coefficients: Matrix,
}

impl Polynomial {
    /// The map whose outputs are the terms themselves: the regressors of a fit.
    pub fn basis(exponents: Vec<Vec<u32>>) -> Self {
        Self { coefficients: Matrix::identity(exponents.len(), exponents.len()), exponents }
    }

    /// The terms x₁, x₂, …, then x₁², x₂², …, up to `degree`.
    pub fn powers(inputs: usize, degree: usize) -> Vec<Vec<u32>> {
        let term = |power, input| (0..inputs).map(|i| if i == input { power } else { 0 }).collect();
        (1..=degree as u32).flat_map(|power| (0..inputs).map(move |i| term(power, i))).collect()
    }

    /// Every term of total degree 1 to `degree`, the lower degrees first.
    pub fn monomials(inputs: usize, degree: usize) -> Vec<Vec<u32>> {
        let mut terms = Vec::new();
        let mut last = vec![vec![0; inputs]];
        for _ in 0..degree {
            // Raising only the last input present, or a later one, reaches each term once.
            let raised = |term: &Vec<u32>| {
                let first = term.iter().rposition(|power| *power > 0).unwrap_or(0);
                let term = term.clone();
                (first..inputs).map(move |raised| {
                    (0..inputs).map(|i| term[i] + u32::from(i == raised)).collect()
                })
            };
            last = last.iter().flat_map(raised).collect();
            terms.extend_from_slice(&last);
        }
        terms
    }

    /// How many [`Self::monomials`] there are, without making them: they may be far too many.
    pub fn monomial_count(inputs: usize, degree: usize) -> f64 {
        (1..=degree).fold(1.0, |count, i| count * (inputs + i) as f64 / i as f64) - 1.0
    }

    /// The same curve Σ cₛ xˢ, s = 1, 2, …, on each input.
    pub fn on_each(inputs: usize, coefficients: &[f64]) -> Self {
        let curve = Matrix::from_row_slice(1, coefficients.len(), coefficients);
        Self {
            exponents: Self::powers(inputs, coefficients.len()),
            coefficients: curve.kronecker(&Matrix::identity(inputs, inputs)),
        }
    }
}

impl Element for Polynomial {
    fn inputs(&self) -> usize {
        self.exponents[0].len()
    }

    fn outputs(&self) -> usize {
        self.coefficients.nrows()
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        let term = |powers: &Vec<u32>| {
            let factors = inputs.iter().zip(powers).filter(|(_, power)| **power > 0);
            factors
                .map(|(x, power)| notation::power(x, *power as i32))
                .collect::<Vec<_>>()
                .join(" ")
        };
        let row = |i| {
            notation::sum(
                self.coefficients.row_vec(i).into_iter().zip(self.exponents.iter().map(term)),
            )
        };
        notation::assignments(outputs, (0..self.outputs()).map(row))
    }

    fn parameters_mut(&mut self) -> Vec<&mut f64> {
        crate::model::program::free(self.coefficients.iter_mut())
    }

    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        let term = |powers: &Vec<u32>| {
            let factors = inputs
                .iter()
                .zip(powers)
                .flat_map(|(x, power)| std::iter::repeat_n(*x, *power as usize));
            factors.fold(Signal::ONE, |product, factor| lowering.product(product, factor))
        };
        let terms: Vec<Signal> = self.exponents.iter().map(term).collect();
        lowering.products(&[(&self.coefficients, &terms)])
    }
}
