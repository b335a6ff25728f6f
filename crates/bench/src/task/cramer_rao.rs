//! How near a model's parameters are to those of Chen's systems, beside the best that any method
//! can do.

use blockid_core::data::{Record, Start};
use blockid_core::model::{Block, Dynamic, Model};
use blockid_core::numeric::least_squares::solve;
use blockid_core::numeric::{from_columns, side_by_side};
use blockid_core::plant::ChenSystem;

use super::truth::Probe;

/// Each parameter's error over the Cramér-Rao deviation, which is the root of the diagonal of σ²
/// (JᵀJ)⁻¹ with J the derivative of the noise-free training output. `None` unless the model has the
/// system's form.
pub fn errors_over_bound(
    system: ChenSystem,
    model: &Model,
    probe: &Probe,
    clean: &Record,
    noise: f64,
) -> Option<Vec<(String, f64)>> {
    let estimates = read(system, model, probe).filter(|_| noise > 0.0)?;
    let unknowns = system.unknowns();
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
        (
            format!("{name} error over bound"),
            (estimates[*place] - system.coefficients[*place]) / bound,
        )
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
        solve(from_columns(&[1, 2, 3].map(powers)), &probe.steady_map(model, &probe.levels)?)
            .ok()?;
    let gain = if system.is_wiener { curve[0] } else { 1.0 };
    let [a1, a2, a3] = [1, 2, 3].map(|i| a.get(i).map_or(0.0, |x| x / a[0]));
    let [c1, c2, c3] = [0, 1, 2].map(|i| curve[i] / gain.powi(i as i32 + 1));
    Some([a1, a2, a3, gain, gain * b[1] / b[0], c1, c2, c3])
}

#[cfg(test)]
mod tests {
    use blockid_core::plant::{ChenExample1, Plant};

    use super::*;

    /// Where the linear block is known, c₁ to c₃ enter linearly, and their bound has a closed form.
    /// Estimating the linear block too can only raise it, and by little on a long record.
    #[test]
    fn the_bound_is_a_deviation_that_falls_as_the_root_of_the_record() {
        let probe = Probe::from_rest((-3..=3).map(|x| vec![f64::from(x)]).collect(), 1.0, 400);
        let truth = ChenExample1::SYSTEM;
        let mut wrong = ChenExample1::SYSTEM;
        wrong.coefficients[6] += 0.01;
        let stream = &mut blockid_core::Seed(1).stream("input", 0);
        let inputs = blockid_core::data::excitation::staircase(4000, 4, &[(-2.0, 2.0)], stream);
        let clean = ChenExample1::default().simulate(&inputs, 0.25).unwrap();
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
}
