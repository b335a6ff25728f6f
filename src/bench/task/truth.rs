//! How near a model is to a known system, block by block and parameter by parameter.
//!
//! Only the product of two blocks' gains is known, so the linear block is given a steady gain of one. The
//! static block is then the steady-state map, and both can be read off any model by running it.

use crate::bench::nrmse;
use crate::data::{Record, Signals, Start};
use crate::model::{Block, Dynamic, Model};
use crate::numeric::least_squares::solve;
use crate::numeric::{Matrix, from_columns, side_by_side, stacked};
use crate::plant::{ChenSystem, Plant};

pub struct Probe {
    /// The inputs at which the static block is compared.
    pub levels: Vec<Vec<f64>>,
    /// The step that shows the linear block: any for a Hammerstein system, and a tiny one for a Wiener system.
    pub step: f64,
    /// The samples after which a response has settled.
    pub settling: usize,
}

type Response<'a> = &'a dyn Fn(&Signals) -> Option<Matrix>;

fn response_of(model: &Model) -> impl Fn(&Signals) -> Option<Matrix> {
    |inputs| Some(model.simulate(inputs, Start::Rest).ok()?.outputs.0)
}

impl Probe {
    fn held(&self, level: &[f64], respond: Response) -> Option<Matrix> {
        respond(&Signals::from_fn(self.settling, level.len(), |_, j| level[j]))
    }

    /// One row for each level.
    fn steady_map(&self, respond: Response) -> Option<Matrix> {
        let steady =
            |level: &Vec<f64>| Some(self.held(level, respond)?.rows(self.settling - 1, 1).into());
        Some(stacked(&self.levels.iter().map(steady).collect::<Option<Vec<_>>>()?))
    }

    /// The impulse responses of the linear block, side by side.
    fn impulses(&self, respond: Response) -> Option<Matrix> {
        let m = self.levels[0].len();
        let resting = self.held(&vec![0.0; m], respond)?;
        let step = |j| {
            Some(
                self.held(
                    &(0..m).map(|i| self.step * f64::from(i == j)).collect::<Vec<_>>(),
                    respond,
                )? - &resting,
            )
        };
        let steps: Vec<Matrix> = (0..m).map(step).collect::<Option<_>>()?;
        let at = |k: usize| Matrix::from_fn(m, m, |i, j| steps[j][(k, i)]);
        let unit = at(self.settling - 1).try_inverse()?;
        Some(side_by_side(
            &(1..self.settling).map(|k| (at(k) - at(k - 1)) * &unit).collect::<Vec<_>>(),
        ))
    }

    /// In % of the true block. A model that has no steady state has an infinite error.
    pub fn block_errors(&self, plant: &dyn Plant, model: &Model) -> Vec<(String, f64)> {
        let of_plant =
            |inputs: &Signals| Some(plant.simulate(inputs, model.dt()).ok()?.outputs().0.clone());
        let both = |read: fn(&Self, Response) -> Option<Matrix>| {
            read(self, &of_plant).zip(read(self, &response_of(model)))
        };
        let of_map =
            both(Self::steady_map).map(|(truth, found)| nrmse(&Signals(truth), &Signals(found)));
        let of_filter = both(Self::impulses)
            .map(|(truth, found)| 100.0 * (found - &truth).norm() / truth.norm());
        [("static block error %", of_map), ("linear block error %", of_filter)]
            .map(|(name, error)| (name.into(), error.unwrap_or(f64::INFINITY)))
            .into()
    }
}

/// Each parameter's error over the Cramér-Rao deviation, which is the root of the diagonal of σ² (JᵀJ)⁻¹ with
/// J the derivative of the noise-free training output. `None` unless the model has the system's form.
pub fn errors_over_bound(
    system: ChenSystem,
    model: &Model,
    probe: &Probe,
    clean: &Record,
    noise: f64,
) -> Option<Vec<(String, f64)>> {
    let (found, unknowns) =
        (read(system, model, probe).filter(|_| noise > 0.0)?, system.unknowns());
    let slope = |(_, place): &(&str, usize)| {
        let moved = |step: f64| {
            let mut moved = system;
            moved.coefficients[*place] += step;
            moved.block(clean.dt()).respond(&clean.inputs().0, Start::Rest)
        };
        (moved(1e-5) - moved(-1e-5)) / 2e-5
    };
    let jacobian = side_by_side(&unknowns.iter().map(slope).collect::<Vec<_>>());
    let covariance = jacobian.tr_mul(&jacobian).try_inverse()?;
    let error = |(i, (name, place)): (usize, &(&str, usize))| {
        let bound = noise * covariance[(i, i)].sqrt();
        (format!("{name} error over bound"), (found[*place] - system.coefficients[*place]) / bound)
    };
    Some(unknowns.iter().enumerate().map(error).collect())
}

/// The model's coefficients in the system's order and normalisation.
fn read(system: ChenSystem, model: &Model, probe: &Probe) -> Option<[f64; 8]> {
    let [Block::Dynamic(Dynamic::Continuous(linear))] =
        model.block.leaves().into_iter().filter(|leaf| leaf.states() > 0).collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let (b, a) = Some(linear.coefficients())
        .filter(|(b, a)| b.len() == 2 && a.len() == system.order() + 1)?;
    let powers = |power| probe.levels.iter().map(|level| level[0].powi(power)).collect::<Vec<_>>();
    let curve =
        solve(from_columns(&[1, 2, 3].map(powers)), &probe.steady_map(&response_of(model))?)
            .ok()?;
    let gain = if system.is_wiener { curve[0] } else { 1.0 };
    let ([a1, a2, a3], [c1, c2, c3]) = (
        [1, 2, 3].map(|i| a.get(i).map_or(0.0, |x| x / a[0])),
        [0, 1, 2].map(|i| curve[i] / gain.powi(i as i32 + 1)),
    );
    Some([a1, a2, a3, gain, gain * b[1] / b[0], c1, c2, c3])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Affine;
    use crate::plant::ChenExample1;

    /// Where the linear block is known, c₁ to c₃ enter linearly, and their bound has a closed form. Estimating
    /// the linear block too can only raise it, and by little on a long record.
    #[test]
    fn the_bound_is_a_deviation_that_falls_as_the_root_of_the_record() {
        let probe = Probe {
            levels: (-3..=3).map(|x| vec![f64::from(x)]).collect(),
            step: 1.0,
            settling: 400,
        };
        let (truth, mut wrong) = (ChenExample1::SYSTEM, ChenExample1::SYSTEM);
        wrong.coefficients[6] += 0.01;
        let stream = &mut crate::Seed(1).stream("input", 0);
        let inputs = crate::data::excitation::staircase(4000, 4, &[(-2.0, 2.0)], stream);
        let clean = ChenExample1.simulate(&inputs, 0.25).unwrap();
        let errors =
            errors_over_bound(truth, &Model::new(wrong.block(0.25), 0.25), &probe, &clean, 0.3)
                .unwrap();

        let response = |power: usize| {
            let mut alone = truth;
            alone.coefficients[5..].copy_from_slice(&[1, 2, 3].map(|i| f64::from(i == power)));
            alone.block(0.25).respond(&inputs.0, Start::Rest)
        };
        let regressors = side_by_side(&[1, 2, 3].map(response));
        let least = 0.3 * regressors.tr_mul(&regressors).try_inverse().unwrap()[(1, 1)].sqrt();
        for (name, error) in errors {
            let range = if name.starts_with("c2") { 0.9..1.0 } else { -1e-4..1e-4 };
            assert!(range.contains(&(error * least / 0.01)), "{name}: {error}");
        }
    }

    #[test]
    fn a_gain_moved_between_blocks_is_no_error_but_a_wrong_one_is() {
        let probe = Probe {
            levels: (-3..=3).map(|level| vec![f64::from(level)]).collect(),
            step: 1.0,
            settling: 240,
        };
        let errors = |in_curve: f64, after: f64| {
            let mut system = ChenExample1::SYSTEM;
            system.coefficients[5..].iter_mut().for_each(|c| *c *= in_curve);
            let model = Model::new(
                system.block(0.25).then(Affine::linear(Matrix::from_element(1, 1, after))),
                0.25,
            );
            probe
                .block_errors(&ChenExample1, &model)
                .into_iter()
                .map(|(_, error)| error)
                .collect::<Vec<_>>()
        };
        assert!(errors(4.0, 0.25).iter().all(|error| *error < 1e-9));
        assert!(
            matches!(errors(1.1, 1.0)[..], [map, filter] if (map - 10.0).abs() < 0.2 && filter < 1e-9)
        );
    }
}
