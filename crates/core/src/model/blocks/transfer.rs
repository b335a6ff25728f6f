use crate::model::Filter;
use crate::model::blocks::element::{Dynamics, Element};
use crate::model::formula::notation::assignments;
use crate::model::program::{Lowering, Signal, Term};
use crate::numeric::Matrix;
use crate::numeric::roots::{Complex, roots};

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

    /// The same filter on each of so many signals.
    pub fn diagonal(signals: usize, filter: &Filter) -> Self {
        let entry = |i, j| if i == j { filter.clone() } else { Filter::new(&[0.0], &[1.0]) };
        Self { rows: (0..signals).map(|i| (0..signals).map(|j| entry(i, j)).collect()).collect() }
    }
}

impl Dynamics for Transfer {
    fn states(&self) -> usize {
        self.rows.iter().flatten().map(Filter::states).sum()
    }

    fn poles(&self) -> Vec<Complex> {
        self.rows.iter().flatten().flat_map(|filter| roots(filter.denominator())).collect()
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
        crate::model::program::free(filters.flat_map(Filter::coefficients_mut))
    }

    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        let row = |row: &Vec<Filter>| {
            let paths: Vec<Term> = row
                .iter()
                .zip(inputs)
                .map(|(filter, x)| Term::fixed(1.0, lowering.filter(filter, *x)))
                .collect();
            lowering.sum(paths)
        };
        self.rows.iter().map(row).collect()
    }

    fn is_sound(&self) -> bool {
        self.rows.iter().flatten().all(|filter| filter.is_stable() || filter.is_integrator())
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
