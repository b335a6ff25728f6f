//! How near a model is to a known system, block by block.
//!
//! Only the product of two blocks' gains is known, so the linear block is given a steady gain of
//! one. The static block is then the steady-state map, and both can be read off any model by
//! running it.

use blockid_core::data::{Record, Signals, Start};
use blockid_core::model::Model;
use blockid_core::numeric::stats::{extent, mean};
use blockid_core::numeric::{Matrix, grid_points, linspace, side_by_side, stacked};
use blockid_core::plant::Plant;
use blockid_core::score::nrmse;

const LONGEST_SETTLING: usize = 1 << 14;
/// The points of a drawn static block.
const CURVE_POINTS: usize = 41;

pub struct Probe {
    /// The inputs at which the static block is compared.
    pub levels: Vec<Vec<f64>>,
    /// The inputs from which the steps are taken.
    pub centre: Vec<f64>,
    /// Each input's step, which shows the linear block: any for a Hammerstein system, and a tiny
    /// one for a Wiener system.
    pub steps: Vec<f64>,
    /// The samples after which a response has settled.
    pub settling: usize,
}

/// A system whose blocks are known, and where to look at them.
pub struct Truth {
    pub system: Box<dyn System>,
    pub probe: Probe,
}

/// One path through a block, of the system and of a model.
pub struct BlockPath {
    pub input: usize,
    pub output: usize,
    pub at: Vec<f64>,
    pub truth: Vec<f64>,
    pub estimate: Vec<f64>,
}

pub trait System: Send + Sync {
    /// The response from rest. `None` if it runs away.
    fn respond(&self, inputs: &Signals) -> Option<Matrix>;
}

impl System for Model {
    fn respond(&self, inputs: &Signals) -> Option<Matrix> {
        Some(self.simulate(inputs, Start::Rest).ok()?.outputs.0)
    }
}

/// A plant at a sample time.
impl<P: Plant> System for (P, f64) {
    fn respond(&self, inputs: &Signals) -> Option<Matrix> {
        Some(self.0.simulate(inputs, self.1).ok()?.outputs().0.clone())
    }
}

impl Probe {
    /// A probe with equal steps from zero.
    pub fn from_rest(levels: Vec<Vec<f64>>, step: f64, settling: usize) -> Self {
        let inputs = levels[0].len();
        Self { levels, centre: vec![0.0; inputs], steps: vec![step; inputs], settling }
    }

    /// One row for each level.
    pub(super) fn steady_map(&self, system: &dyn System, levels: &[Vec<f64>]) -> Option<Matrix> {
        let steady = |level: &Vec<f64>| {
            let held = Signals::from_fn(self.settling, level.len(), |_, j| level[j]);
            Some(system.respond(&held)?.rows(self.settling - 1, 1).into())
        };
        Some(stacked(&levels.iter().map(steady).collect::<Option<Vec<_>>>()?))
    }

    /// What a step in each input adds to the outputs.
    fn step_responses(&self, system: &dyn System) -> Option<Vec<Matrix>> {
        // A system that rests elsewhere must first settle at the centre.
        let lead = if self.centre.iter().all(|level| *level == 0.0) { 0 } else { self.settling };
        let run = |stepped: Option<usize>| {
            let input =
                |k, j| self.centre[j] + self.steps[j] * f64::from(k >= lead && stepped == Some(j));
            let inputs = Signals::from_fn(lead + self.settling, self.centre.len(), input);
            Some(system.respond(&inputs)?.remove_rows(0, lead))
        };
        let resting = run(None)?;
        (0..self.centre.len()).map(|j| Some(run(Some(j))? - &resting)).collect()
    }

    /// The impulse response of the linear block, from lag 1 on. A gain that is not square cannot be
    /// made the identity, so there each of its columns is given a length of one.
    fn impulses(&self, system: &dyn System) -> Option<Vec<Matrix>> {
        let steps = self.step_responses(system)?;
        let at = |k: usize| Matrix::from_fn(steps[0].ncols(), steps.len(), |i, j| steps[j][(k, i)]);
        let gain = at(self.settling - 1);
        let lengths = |i, j| if i == j { gain.column(j).norm() } else { 0.0 };
        let scale = if gain.is_square() {
            gain.clone()
        } else {
            Matrix::from_fn(steps.len(), steps.len(), lengths)
        };
        let unit = scale.try_inverse()?;
        Some((1..self.settling).map(|k| (at(k) - at(k - 1)) * &unit).collect())
    }

    /// Input `j` over its range, with the others at the centre.
    fn along(&self, j: usize, points: usize) -> Vec<Vec<f64>> {
        let (low, high) = extent(&self.levels.iter().map(|level| level[j]).collect::<Vec<_>>());
        let level = |value| [&self.centre[..j], &[value], &self.centre[j + 1..]].concat();
        linspace(low, high, points).into_iter().map(level).collect()
    }
}

fn distance(truth: &[Matrix], estimate: &[Matrix]) -> f64 {
    let truth = side_by_side(truth);
    (side_by_side(estimate) - &truth).norm() / truth.norm()
}

impl Truth {
    /// Probes the system over the range of the training inputs. `None` if it does not settle.
    pub fn over(system: Model, training: &[Record]) -> Option<Self> {
        let of_input = |j| {
            let values: Vec<f64> =
                training.iter().flat_map(|record| record.inputs().channel(j)).copied().collect();
            let (low, high) = extent(&values);
            let centre = if low < 0.0 && high > 0.0 { 0.0 } else { mean(&values) };
            ((linspace(low, high, 11), centre), 0.75 * (high - centre))
        };
        let ((axes, centre), steps): ((Vec<_>, _), _) = (0..system.inputs()).map(of_input).unzip();
        // A grid of more inputs is too large, so they move together, and then one by one.
        let together = (0..11).map(|k| axes.iter().map(|axis| axis[k]).collect()).collect();
        let levels = if axes.len() <= 2 { grid_points(&axes) } else { together };
        let mut probe = Probe { levels, centre, steps, settling: 32 };
        for j in (0..axes.len()).filter(|_| axes.len() > 2) {
            probe.levels.extend(probe.along(j, 11));
        }

        let has_settled = |responses: &[Matrix]| {
            let late = |step: &Matrix| {
                step.rows(step.nrows() / 2, step.nrows() / 2).row_variance().sum().sqrt()
            };
            let size = |step: &Matrix| step.amax();
            responses.iter().any(|step| size(step) > 0.0)
                && responses.iter().all(|step| late(step) <= 1e-3 * size(step))
        };
        while !has_settled(&probe.step_responses(&system)?) {
            probe.settling = Some(2 * probe.settling).filter(|next| *next <= LONGEST_SETTLING)?;
        }

        // Where the shape of the response depends on the size of the step, only a tiny one shows
        // the linear block. That needs a centre at which the static block is not flat; with none,
        // the linear block cannot be read.
        let middle = probe.centre.clone();
        let reach = probe.steps.clone();
        for share in [0.0, 0.8, -0.8] {
            probe.centre =
                middle.iter().zip(&reach).map(|(middle, reach)| middle + share * reach).collect();
            let steps = |size: f64| reach.iter().map(|reach| reach * size).collect::<Vec<_>>();
            let large_steps = steps(if share == 0.0 { 1.0 } else { share / 2.0 });
            probe.steps = large_steps.clone();
            let large = probe.impulses(&system);
            probe.steps = steps(1e-3);
            let Some(tiny) = probe.impulses(&system) else { continue };
            if large.is_some_and(|large| distance(&tiny, &large) <= 1e-3) {
                probe.steps = large_steps;
            }
            break;
        }
        Some(Self { system: Box::new(system), probe })
    }

    /// The error of each block, in % of the true block. A model that has no steady state has an
    /// infinite error, and where the system's own block cannot be read there is none.
    pub fn block_errors(&self, model: &Model) -> Vec<(String, f64)> {
        let system = &*self.system;
        let probe = &self.probe;
        let lost = f64::INFINITY;
        let map = |of: &dyn System| probe.steady_map(of, &probe.levels).map(Signals);
        let of_map =
            map(system).map(|truth| map(model).map_or(lost, |estimate| nrmse(&truth, &estimate)));
        let of_filter = probe.impulses(system).map(|truth| {
            probe.impulses(model).map_or(lost, |estimate| 100.0 * distance(&truth, &estimate))
        });
        [("static block error %", of_map), ("linear block error %", of_filter)]
            .into_iter()
            .filter_map(|(name, error)| Some((name.into(), error?)))
            .collect()
    }

    /// Of the static block and of the linear one, the path on which the model is furthest off.
    pub fn worst_paths(&self, model: &Model) -> [Option<BlockPath>; 2] {
        let system = &*self.system;
        let probe = &self.probe;
        let inputs = 0..model.inputs();
        let outputs = 0..model.outputs();
        let mut curves = Vec::new();
        for input in inputs.clone() {
            let levels = probe.along(input, CURVE_POINTS);
            let Some([truth, estimate]) =
                both([system, model].map(|of| probe.steady_map(of, &levels)))
            else {
                continue;
            };
            curves.extend(outputs.clone().map(|output| {
                let [truth, estimate] =
                    [&truth, &estimate].map(|map| map.column(output).as_slice().to_vec());
                BlockPath {
                    input,
                    output,
                    at: levels.iter().map(|level| level[input]).collect(),
                    truth,
                    estimate,
                }
            }));
        }
        let mut responses = Vec::new();
        if let Some(pair) = both([system, model].map(|of| probe.impulses(of))) {
            // The long tail, in which both have died away, is left out.
            let least = 0.005 * pair[0].iter().map(Matrix::amax).fold(0.0, f64::max);
            let last = |taps: &Vec<Matrix>| taps.iter().rposition(|tap| tap.amax() > least);
            let lags = (pair.iter().filter_map(last).max().unwrap_or(0) + 3).min(pair[0].len());
            for (input, output) in inputs.flat_map(|j| outputs.clone().map(move |i| (j, i))) {
                let [truth, estimate] = pair
                    .each_ref()
                    .map(|taps| taps[..lags].iter().map(|tap| tap[(output, input)]).collect());
                let at = (1..=lags).map(|lag| lag as f64).collect();
                responses.push(BlockPath { input, output, at, truth, estimate });
            }
        }
        let miss = |path: &BlockPath| {
            path.truth.iter().zip(&path.estimate).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
        };
        [curves, responses]
            .map(|paths| paths.into_iter().max_by(|a, b| miss(a).total_cmp(&miss(b))))
    }
}

fn both<T>([a, b]: [Option<T>; 2]) -> Option<[T; 2]> {
    Some([a?, b?])
}

#[cfg(test)]
mod tests {
    use blockid_core::model::Affine;
    use blockid_core::plant::{ChenExample1, ChenExample2, ChenSystem};

    use super::*;

    fn errors(truth: &Truth, system: ChenSystem, after: f64) -> Vec<f64> {
        let block = system.block(0.25).then(Affine::linear(Matrix::from_element(1, 1, after)));
        truth.block_errors(&Model::new(block, 0.25)).into_iter().map(|(_, error)| error).collect()
    }

    fn probed(system: ChenSystem, inputs: [f64; 2]) -> Truth {
        let record = Record::new(inputs.to_vec().into(), vec![0.0; 2].into(), 0.25).unwrap();
        Truth::over(Model::new(system.block(0.25), 0.25), &[record]).unwrap()
    }

    #[test]
    fn a_gain_moved_between_blocks_is_no_error_but_a_wrong_one_is() {
        let truth = probed(ChenExample1::SYSTEM, [-3.0, 3.0]);
        let errors = |in_curve: f64, after: f64| {
            let mut system = ChenExample1::SYSTEM;
            system.coefficients[5..].iter_mut().for_each(|c| *c *= in_curve);
            errors(&truth, system, after)
        };
        assert!(errors(4.0, 0.25).iter().all(|error| *error < 1e-9));
        assert!(
            matches!(errors(1.1, 1.0)[..], [map, filter] if (map - 10.0).abs() < 0.2 && filter < 1e-9)
        );
    }

    #[test]
    fn a_dead_zone_after_the_linear_block_is_not_taken_for_a_delay() {
        use blockid_core::model::{Block, Curve, Elementwise, Filter, Transfer};
        let lag =
            Block::from(Transfer { rows: vec![vec![Filter::new(&[0.0, 0.15], &[1.0, -0.85])]] });
        let gap = Curve::DeadZone { low: -0.3, high: 0.3, gain: 1.0, offset: 0.0 };
        let system = Model::new(lag.then(Elementwise(vec![gap])), 1.0);
        let record = Record::new(vec![-1.0, 1.0].into(), vec![0.0; 2].into(), 1.0).unwrap();
        let [_, response] = Truth::over(system.clone(), &[record]).unwrap().worst_paths(&system);
        assert!(
            matches!(response.unwrap().truth[..], [a, b, ..] if (a - 0.15).abs() + (b - 0.1275).abs() < 1e-3)
        );
    }

    #[test]
    fn a_wiener_system_away_from_rest_is_probed_block_by_block() {
        let truth = probed(ChenExample2::SYSTEM, [1.0, 3.0]);
        let mut straight = ChenExample2::SYSTEM;
        let mut slow = ChenExample2::SYSTEM;
        straight.coefficients[6..].fill(0.0);
        slow.coefficients[0] = 5.0;
        assert!(
            matches!(errors(&truth, straight, 1.0)[..], [map, filter] if map > 50.0 && filter < 0.1)
        );
        assert!(
            matches!(errors(&truth, slow, 1.0)[..], [map, filter] if map < 0.1 && filter > 5.0)
        );

        let [Some(curve), Some(response)] =
            truth.worst_paths(&Model::new(straight.block(0.25), 0.25))
        else {
            panic!("both blocks are drawn")
        };
        // At u = 3 the inner signal is 1.5.
        let last = CURVE_POINTS - 1;
        let sum = response.truth.iter().sum::<f64>();
        assert!(
            (curve.truth[last] - 7.125).abs() < 0.01 && (curve.estimate[last] - 1.5).abs() < 0.01
        );
        assert!((sum - 1.0).abs() < 0.01, "{sum}");
    }
}
