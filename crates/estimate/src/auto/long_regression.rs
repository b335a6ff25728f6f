//! A second opinion on several outputs that no model explains: one long difference equation for
//! them all, cut down to a few states (Wahlberg, "Model reductions of high-order estimated models:
//! the asymptotic ML approach", International Journal of Control, 1989).
//!
//! The search gives each output a noise model of its own. Here each output's past also forecasts
//! the disturbances of the others, which helps to keep a disturbance that they share out of the
//! plant.

use blockid_core::estimator::{Finding, Stop, Trial};
use blockid_core::model::{Block, Dynamic};
use blockid_core::numeric::stats::independent_samples;

use super::choice::{NEAR, mean_errors};
use super::criterion::{Candidate, EXACT, Score, has_no_slow_mode};
use super::estimate::{Estimate, output_squares, typical_square};
use crate::pem::data::Data;
use crate::pem::solution::{Solution, observed_errors};
use crate::starts::arx::Arx;
use crate::starts::reduction::reduced;
use crate::structures::Request;
use crate::structures::outline::{delays_of, replaced};

/// The lags of each signal, if there is room for them. With fewer than the first it is no longer
/// than the search's own.
const LAGS: (usize, usize) = (4, 20);
const SAMPLES_OF_A_WEIGHT: usize = 7;
/// Of one output. More would take too long.
const MOST_WEIGHTS: usize = 200;
/// The samples that it is fitted to.
const SAMPLES: usize = 20_000;
const STATES: usize = 12;

/// `delays` are those that the search found. Returns the lags too.
fn regression(whole: &Data, request: &Request, delays: &[usize]) -> Option<(Candidate, usize)> {
    let (part, inputs) = (whole.part(SAMPLES), whole.inputs());
    let samples = part.observations() / part.outputs();
    let room = (samples / SAMPLES_OF_A_WEIGHT).min(MOST_WEIGHTS) / (inputs + part.outputs());
    let lags = Some(room.min(LAGS.1)).filter(|lags| *lags >= LAGS.0)?;
    let delays = request.delays_before(delays, lags / 2);
    let long = Arx::fit_levelled(&part.for_regression(&delays), lags, 1e-12)?.block(&delays);
    let Block::Dynamic(Dynamic::StateSpace(system)) = &long.parts()[1] else { return None };
    let short = Some(replaced(&long, 1, reduced(system, STATES)?))
        .filter(|short| short.is_sound() && has_no_slow_mode(short, whole))?;
    let solution =
        Solution { stop: Stop::Converged, ..Solution::new(short).with_initial_states(whole) };
    let found = Candidate::unassessed(solution, whole);

    // At a high order, the variance of the response is that of the noise times the inputs' weights
    // over the samples (Ljung, "System Identification: Theory for the User", section 9.4). A slow
    // disturbance also hides the steady gains and the offset. As for any fit, that much is missing
    // from its own errors, and comes on top of new ones.
    let share = |i: usize| {
        let errors = observed_errors(&found.errors, i);
        (lags * inputs) as f64 / samples as f64 + (inputs + 1) as f64 / independent_samples(&errors)
    };
    let fitted = found.score.fitted;
    let variance = fitted * (0..whole.outputs()).map(share).sum::<f64>() / whole.outputs() as f64;
    let score = Score { variance, expected: fitted + 2.0 * variance, ..found.score };
    score.expected.is_finite().then_some((Candidate { score, ..found }, lags))
}

/// What the search chose, the regression, or their mean.
pub fn second_opinion(
    searched: Estimate,
    data: &Data,
    request: &Request,
    averages: bool,
) -> Estimate {
    // An output that is exact, as a constant one is, could only lose.
    if output_squares(&searched.errors).any(|square| square < EXACT) {
        return searched;
    }
    let earliest = |j: usize| {
        let all = searched.winners.iter().filter_map(|(_, own)| delays_of(&own.block).get(j));
        all.min().copied().unwrap_or(0)
    };
    let delays: Vec<usize> = (0..data.inputs()).map(earliest).collect();
    let Some((found, lags)) = regression(data, request, &delays) else { return searched };
    let (expected, bar) =
        (Estimate::without_covariance(&found, data).expected(), searched.expected());
    // A gain on one output does not pay for losing another.
    let most = NEAR * bar / typical_square(&searched.errors);
    let spares_all = |errors: &[_]| {
        output_squares(errors)
            .zip(output_squares(&searched.errors))
            .all(|(own, other)| own <= most * other)
    };
    // The search's figure is the least of many, and so too hopeful. A regression that beats it even
    // so stands alone.
    let is_better = expected < bar && spares_all(&found.errors);
    let both = mean_errors([&searched.errors[..], &found.errors].into_iter());
    let is_chosen = is_better || averages && typical_square(&both) <= bar && spares_all(&both);

    let (own, mut trials) = (found.trial(data, is_chosen), searched.trials.clone());
    trials.iter_mut().for_each(|trial| trial.chosen &= !is_better);
    trials.push(Trial {
        method: "arx".into(),
        description: format!("{}, from a long regression of {lags} lags", own.description),
        expected_percent: 100.0 * expected.sqrt(),
        schwarz: None,
        ..own
    });
    let mut comparisons = searched.comparisons.clone();
    comparisons.push(Finding::LongRegression {
        expected_percent: 100.0 * expected.sqrt(),
        rival_percent: 100.0 * bar.sqrt(),
        is_chosen,
        is_rival_chosen: !is_better,
    });
    let regression = is_chosen.then(|| Estimate::new(&found, data));
    let members = (!is_better).then_some(searched).into_iter().chain(regression);
    Estimate { trials, comparisons, ..Estimate::mean(members.collect()) }
}

#[cfg(test)]
mod tests {
    use blockid_core::common::testing::lag;
    use blockid_core::data::{Record, Seed, Signals, Start};
    use blockid_core::estimator::Training;
    use blockid_core::model::{Curve, Elementwise};
    use blockid_core::numeric::Matrix;

    use super::*;
    use crate::pem::data::Run;
    use crate::pem::solution::mean_square;
    use crate::starts::framed;

    fn lags(gain: f64) -> [Block; 2] {
        [
            lag(&[0.0, 0.3 * gain], &[1.0, -0.8]),
            lag(&[0.0, 0.5 * gain, -0.2 * gain], &[1.0, -1.2, 0.5]),
        ]
    }

    /// Its two outputs share a slow disturbance of about this size.
    fn logged(plant: &Block, size: f64, seed: u64) -> Data {
        let mut stream = Seed(seed).stream("log", 0);
        let [u, e] = [(); 2].map(|()| Matrix::from_fn(2000, 1, |_, _| stream.gaussian()));
        let slow = lag(&[0.25], &[1.0, -0.97]).respond(&e, Start::Rest);
        let y = plant.respond(&u, Start::Rest);
        let y = y.map_with_location(|k, _, y| y + size * (slow[k] + 0.1 * stream.gaussian()));
        let records = [Record::new(Signals(u), Signals(y), 1.0).unwrap()];
        Data::new(Training::with_gaps(&records).unwrap(), Matrix::clone, Matrix::clone)
    }

    /// As if the search had chosen this plant.
    fn opinion(plant: Block, data: &Data) -> Estimate {
        let solution = Solution::new(framed(&[0], plant, &[0.0; 2])).with_initial_states(data);
        let searched = Estimate::without_covariance(&Candidate::unassessed(solution, data), data);
        second_opinion(searched, data, &Request::OPEN, true)
    }

    #[test]
    fn it_finds_a_known_plant_and_knows_about_how_well() {
        let (plant, mut squares) = (Block::Stack(lags(1.0).into()), [0.0; 2]);
        for seed in 0..8 {
            let (found, _) = regression(&logged(&plant, 0.3, seed), &Request::OPEN, &[1]).unwrap();
            let inputs = &logged(&plant, 0.0, 100 + seed).runs[0].inputs;
            let [own, truth] =
                [&found.solution.block, &plant].map(|own| own.respond(inputs, Start::Rest));
            squares[0] += mean_square(&[own - truth]) / 8.0;
            squares[1] += found.score.variance / 8.0;
        }
        let [real, foreseen] = squares;
        assert!(real.sqrt() < 0.1 && (0.25..4.0).contains(&(real / foreseen)), "{squares:?}");
    }

    #[test]
    fn a_zero_that_differs_between_records_moves_only_the_level() {
        let plant = Block::Stack(lags(1.0).into());
        let [first, second] = [1, 2].map(|seed| logged(&plant, 0.1, seed));
        let steady_outputs = |shift: f64| {
            let moved =
                Run { outputs: second.runs[0].outputs.add_scalar(shift), ..second.runs[0].clone() };
            let mut data = first.clone();
            data.runs = [first.runs[0].clone(), moved].into();
            let block = regression(&data, &Request::OPEN, &[1]).unwrap().0.solution.block;
            [0.0, 1.0].map(|u| block.respond(&Matrix::from_element(1, 1, u), Start::Steady))
        };
        for (moved, own) in steady_outputs(3.0).into_iter().zip(steady_outputs(0.0)) {
            assert!((&moved - &own).add_scalar(-1.5).amax() < 0.01, "{moved} against {own}");
        }
    }

    #[test]
    fn it_replaces_a_poor_model() {
        let chosen = opinion(
            Block::Stack(lags(0.3).into()),
            &logged(&Block::Stack(lags(1.0).into()), 0.1, 1),
        );
        assert!(chosen.members == 1 && chosen.trials[0].chosen && chosen.root.is_some());
        assert!(mean_square(&chosen.errors).sqrt() < 0.15);
    }

    #[test]
    fn it_does_not_give_up_a_nonlinear_output_for_a_linear_one() {
        let with_curve = |[first, second]: [Block; 2], gain: f64| {
            let first = first.then(lag(&[gain], &[1.0]));
            Block::Stack(vec![first, second.then(Elementwise(vec![Curve::Softplus]))])
        };
        let chosen =
            opinion(with_curve(lags(1.0), 0.0), &logged(&with_curve(lags(1.0), 1.0), 0.01, 1));
        assert!(
            !chosen.trials[0].chosen
                && matches!(
                    chosen.comparisons[0],
                    Finding::LongRegression { is_chosen: false, .. }
                )
        );
    }
}
