use super::dynamic::Dynamics;
use super::notation::{assignments, polynomial_in};
use super::tape::{Element, Signal, Tape, Term};
use crate::numeric::roots::{Complex, roots};
use crate::numeric::{Columns, Matrix, recursion};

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

    pub fn numerator(&self) -> &[f64] {
        &self.numerator
    }

    /// Without the zeros that pad it.
    pub fn denominator(&self) -> &[f64] {
        &self.denominator[..=self.denominator.iter().rposition(|a| *a != 0.0).unwrap_or(0)]
    }

    /// By the Schur-Cohn test.
    pub fn is_stable(&self) -> bool {
        let mut a = self.denominator().to_vec();
        while let [_, .., reflection] = a[..] {
            if reflection.abs() >= 1.0 || reflection.is_nan() {
                return false;
            }
            let step_down = |i: usize| {
                (a[i] - reflection * a[a.len() - 1 - i]) / (1.0 - reflection * reflection)
            };
            a = (0..a.len() - 1).map(step_down).collect();
        }
        true
    }

    /// The numerator and the denominator, padded to one length.
    pub fn coefficients(&self) -> (&[f64], &[f64]) {
        (&self.numerator, &self.denominator)
    }

    fn states(&self) -> usize {
        self.numerator.len() - 1
    }

    /// Adds the response to `sum`.
    fn advance(&self, state: &mut [f64], input: &[f64], sum: &mut [f64]) {
        let mut response = input.to_vec();
        recursion::filter(&self.numerator, &self.denominator, state, &mut response);
        sum.iter_mut().zip(response).for_each(|(sum, y)| *sum += y);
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

    fn poles(&self) -> Vec<Complex> {
        self.rows.iter().flatten().flat_map(|filter| roots(filter.denominator())).collect()
    }

    fn settle(&self, state: &mut [f64], input: &[f64]) {
        self.paths(state).for_each(|(_, j, filter, state)| filter.settle(state, input[j]));
    }
}

impl std::fmt::Display for Filter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const MOST_TERMS: usize = 12;
        if self.numerator.iter().filter(|b| **b != 0.0).count() > MOST_TERMS {
            return write!(f, "(filter of {} lags)", self.numerator.len());
        }
        let in_delays = |coefficients: &[f64]| {
            polynomial_in("q", (0..).map(|lag| -lag).zip(coefficients.iter().copied()))
        };
        write!(f, "{} / {}", in_delays(&self.numerator), in_delays(&self.denominator))
    }
}

impl Element for Transfer {
    fn inputs(&self) -> usize {
        self.rows[0].len()
    }

    fn outputs(&self) -> usize {
        self.rows.len()
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        let row = |row: &Vec<Filter>| {
            row.iter()
                .zip(inputs)
                .map(|(filter, x)| format!("{filter} · {x}"))
                .collect::<Vec<_>>()
                .join(" + ")
        };
        assignments(outputs, self.rows.iter().map(row))
    }

    fn parameters_mut(&mut self) -> Vec<&mut f64> {
        let filters = self.rows.iter_mut().flatten();
        super::tape::free(filters.flat_map(|filter| {
            filter.numerator.iter_mut().zip(&mut filter.denominator).flat_map(|(b, a)| [b, a])
        }))
    }

    fn record<'a>(&'a self, tape: &mut Tape<'a>, inputs: &[Signal]) -> Vec<Signal> {
        let row = |row: &'a Vec<Filter>| {
            let paths: Vec<Term> = row
                .iter()
                .zip(inputs)
                .map(|(filter, x)| Term::fixed(1.0, tape.filter(filter, *x)))
                .collect();
            tape.sum(paths)
        };
        self.rows.iter().map(row).collect()
    }

    fn is_sound(&self) -> bool {
        self.rows.iter().flatten().all(Filter::is_stable)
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
