use super::linear::Dynamics;
use super::notation::{polynomial_in, signal};
use crate::numeric::{Columns, Matrix};

/// (b₀ + b₁z + …) / (1 + a₁z + …), where z is the delay of one sample.
#[derive(Debug, Clone)]
pub struct Filter {
    /// Both have the same length, so that one loop serves.
    numerator: Vec<f64>,
    denominator: Vec<f64>,
}

impl Filter {
    /// `denominator` starts with its 1.
    pub fn new(numerator: &[f64], denominator: &[f64]) -> Self {
        let length = numerator.len().max(denominator.len());
        let padded = |values: &[f64]| [values, &vec![0.0; length - values.len()]].concat();
        Self { numerator: padded(numerator), denominator: padded(denominator) }
    }

    fn states(&self) -> usize {
        self.numerator.len() - 1
    }

    /// Adds the response to `sum`, in transposed direct form II.
    fn advance(&self, state: &mut [f64], input: &[f64], sum: &mut [f64]) {
        let (b, a, n) = (&self.numerator[1..], &self.denominator[1..], state.len());
        for (x, sum) in input.iter().zip(sum) {
            let y = self.numerator[0] * x + state.first().unwrap_or(&0.0);
            for i in 1..n {
                state[i - 1] = state[i] + b[i - 1] * x - a[i - 1] * y;
            }
            if let Some(last) = state.last_mut() {
                *last = b[n - 1] * x - a[n - 1] * y;
            }
            *sum += y;
        }
    }

    fn settle(&self, state: &mut [f64], x: f64) {
        let y = x * self.numerator.iter().sum::<f64>() / self.denominator.iter().sum::<f64>();
        let mut later = 0.0;
        for i in (0..state.len()).rev() {
            later += self.numerator[i + 1] * x - self.denominator[i + 1] * y;
            state[i] = if y.is_finite() { later } else { 0.0 };
        }
    }
}

/// A discrete transfer matrix.
#[derive(Debug, Clone)]
pub struct Transfer {
    /// One row for each output, with one filter for each input.
    pub rows: Vec<Vec<Filter>>,
}

impl Transfer {
    /// A finite impulse response, from its matrix at each lag.
    pub fn fir(taps: &[Matrix]) -> Self {
        let element =
            |i, j| Filter::new(&taps.iter().map(|tap| tap[(i, j)]).collect::<Vec<_>>(), &[1.0]);
        let row = |i| (0..taps[0].ncols()).map(|j| element(i, j)).collect();
        Self { rows: (0..taps[0].nrows()).map(row).collect() }
    }

    /// Each filter with its output, its input and its part of the state.
    fn paths<'a>(
        &'a self,
        mut state: &'a mut [f64],
    ) -> impl Iterator<Item = (usize, usize, &'a Filter, &'a mut [f64])> {
        let inputs = self.inputs();
        self.rows.iter().flatten().enumerate().map(move |(index, filter)| {
            let part = state
                .split_off_mut(..filter.states())
                .expect("the state has room for every filter");
            (index / inputs, index % inputs, filter, part)
        })
    }
}

impl Dynamics for Transfer {
    fn inputs(&self) -> usize {
        self.rows[0].len()
    }

    fn outputs(&self) -> usize {
        self.rows.len()
    }

    fn states(&self) -> usize {
        self.rows.iter().flatten().map(Filter::states).sum()
    }

    fn advance(&self, state: &mut [f64], inputs: &Matrix) -> Matrix {
        let mut outputs = Matrix::zeros(inputs.nrows(), self.outputs());
        for (i, j, filter, state) in self.paths(state) {
            filter.advance(state, inputs.col(j), outputs.col_mut(i));
        }
        outputs
    }

    fn settle(&self, state: &mut [f64], input: &[f64]) {
        self.paths(state).for_each(|(_, j, filter, state)| filter.settle(state, input[j]));
    }
}

impl std::fmt::Display for Filter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const MOST_TERMS: usize = 12;
        if self.numerator.iter().filter(|b| **b != 0.0).count() > MOST_TERMS {
            return write!(f, "{} lags", self.numerator.len());
        }
        let in_delays =
            |coefficients: &[f64]| polynomial_in("z", coefficients.iter().copied().enumerate());
        write!(f, "{} / {}", in_delays(&self.numerator), in_delays(&self.denominator))
    }
}

impl std::fmt::Display for Transfer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("With z the delay of one sample:")?;
        for (i, row) in self.rows.iter().enumerate() {
            for (j, filter) in row.iter().enumerate() {
                write!(
                    f,
                    "\n{} to {}: {filter}",
                    signal("x", j, row.len()),
                    signal("y", i, self.outputs())
                )?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Start;
    use crate::model::Block;

    #[test]
    fn a_delayed_lag_has_its_closed_form_step_response() {
        let lag =
            Block::from(Transfer { rows: vec![vec![Filter::new(&[0.0, 0.0, 0.6], &[1.0, -0.7])]] });
        let step = Matrix::from_element(9, 1, 1.0);
        for (y, k) in lag.respond(&step, Start::Rest).iter().zip(0..) {
            assert!((y - 2.0 * (1.0 - 0.7f64.powi((k - 1).max(0)))).abs() < 1e-14);
        }
        assert!(lag.respond(&step, Start::Steady).iter().all(|y| (y - 2.0).abs() < 1e-14));
    }
}
