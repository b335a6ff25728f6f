//! What is known of a fitted candidate: how likely it is, whether it explains the data, and how
//! well it should simulate. `docs/fitting.md` says how these decide.

use blockid_core::model::Block;
use blockid_core::numeric::stats::{independent_samples, is_white, mean, rms};
use blockid_core::numeric::{Matrix, math};

use super::probes::{new_inputs, rough_inputs};
use crate::pem::covariance::Covariance;
use crate::pem::data::Data;
use crate::pem::noise::{Arma, ROUNDING};
use crate::pem::objective::{Objective, Point};
use crate::pem::prior::{barrier, time_constants};
use crate::pem::solution::{Solution, mean_square, observed_errors};
use crate::structures::outline::{Kind, delays_of, unknowns};
use crate::structures::{Regression, integrator, unstable};

/// A free run whose error is below this share of the output's variance is exact, whatever the error
/// looks like.
pub const EXACT: f64 = 1e-15;
/// A mode that takes so many records to die away cannot be told from an integrator or a drift.
const SLOWEST_MODE: f64 = 2.0;
/// A pole is unstable beyond doubt if it would grow by e to this power over the record.
const LEAST_GROWTH: f64 = 10.0;
/// A loop has run away if its output is so many times the largest in the data.
const FAR: f64 = 5.0;
/// Most uses of a model are like its record, so steps that are not can add only this share to its
/// expected squared error.
const MOST_FOR_STEPS: f64 = 0.25;
/// A loop must also stay bounded on inputs that are this much larger.
const LARGER: f64 = 1.2;

#[derive(Clone)]
pub struct Candidate {
    pub solution: Solution,
    /// If it came from one.
    pub regression: Option<Regression>,
    /// Of its free run; of its predictor, if it is unstable.
    pub errors: Vec<Matrix>,
    /// What is to be taken from each output's offset, and has been from the errors, to make their
    /// mean zero.
    pub shifts: Vec<f64>,
    /// To new inputs.
    pub response: Matrix,
    pub unknowns: usize,
    /// If it has been needed.
    pub covariance: Option<Covariance>,
    pub score: Score,
}

/// Variances are shares of the outputs' own.
#[derive(Clone, Copy)]
pub struct Score {
    /// Minus twice the logarithm of the likelihood, plus that of the number of samples for each
    /// unknown.
    pub schwarz: f64,
    /// The mean squared error of the free run.
    pub fitted: f64,
    /// What the uncertainty of the parameters adds to that on new inputs.
    pub variance: f64,
    /// The mean squared error to expect on new inputs; infinite for a plant that cannot be run
    /// freely.
    pub expected: f64,
    /// How many independent samples the errors of the free run are worth.
    pub independent: f64,
    /// Whether the innovations pass for white noise.
    pub is_uncorrelated: bool,
    /// Whether their sizes do. What a wrong structure leaves may be uncorrelated, but is larger at
    /// some times than at others.
    pub is_even: bool,
    /// False for a direct term from an input that follows the output: that may be the controller,
    /// read backwards.
    pub is_causal: bool,
    /// False if it runs away, has a mode that the record is too short to show, or integrates only
    /// to make a drift.
    pub is_plausible: bool,
}

impl Score {
    /// Whether the data determine it, so that its parameters add less to its error than the noise
    /// does.
    pub fn is_determined(&self) -> bool {
        self.variance <= self.fitted + EXACT
    }

    pub fn explains(&self) -> bool {
        self.is_uncorrelated && self.is_even && self.is_causal && self.is_determined()
    }
}

pub struct Criterion<'a> {
    data: &'a Data,
    /// The run from whose state the new inputs begin, and those.
    probe: (usize, [Matrix; 2]),
    /// Inputs that a loop must survive.
    rough: Matrix,
    /// The inputs that follow an output.
    fed_back: &'a [usize],
}

impl<'a> Criterion<'a> {
    pub fn new(data: &'a Data, fed_back: &'a [usize]) -> Self {
        let longest = (0..data.runs.len()).max_by_key(|run| data.runs[*run].samples()).unwrap_or(0);
        Self {
            data,
            probe: (longest, new_inputs(data, longest)),
            rough: rough_inputs(data),
            fed_back,
        }
    }

    /// `data` are its own, with any count of work. `None` if the solution is of no use at all.
    pub fn assess(
        &self,
        data: &Data,
        solution: Solution,
        regression: Option<Regression>,
    ) -> Option<Candidate> {
        let objective = Objective::new(&solution, data);
        let point = Some(objective.at(solution)).filter(|point| point.solution.cost.is_finite())?;
        let (solution, is_predictor) = (&point.solution, point.solution.is_predictor(data));
        if is_predictor
            && math::ln(unstable::plant_of(&solution.block).spectral_radius()) * data.span
                < LEAST_GROWTH
        {
            return None;
        }
        let (shifts, errors) = centred(solution, &point.errors, data);
        let (fitted, unknowns) = (mean_square(&errors) + ROUNDING, count_unknowns(solution, data));
        let covariance = (!is_predictor).then(|| Covariance::new(&objective, &point));
        let [seen, pieces, steps] = match &covariance {
            Some(covariance) => self.variances(&objective, solution, covariance)?,
            None => [0.0; 3],
        };
        // With so few values for each unknown, the errors say nothing of the noise.
        let is_overfitted = 2 * unknowns > data.observations();
        let variance = pieces
            + MOST_FOR_STEPS * steps.min(fitted)
            + if is_overfitted { 1.0 + fitted } else { 0.0 };
        let direct = delays_of(&solution.block).iter().take(data.inputs()).enumerate();
        data.charge(30.0 * data.observations() as f64);
        let independent = mean(
            &(0..data.outputs())
                .map(|i| independent_samples(&observed_errors(&errors, i)))
                .collect::<Vec<_>>(),
        );
        // A delay is the best of about as many as it is long, which gains twice the logarithm of
        // that by chance.
        let delays: f64 = delays_of(&solution.block)
            .iter()
            .map(|delay| 2.0 * math::ln((*delay as f64).max(1.0)))
            .sum();
        let score = Score {
            schwarz: solution.cost - barrier(&solution.block, data)
                + delays
                + unknowns as f64 * math::ln(data.observations() as f64),
            fitted,
            variance,
            // The fit has taken as much from the error on its own data as its uncertainty would add
            // there.
            expected: if is_predictor {
                f64::INFINITY
            } else {
                fitted * (1.0 + delays / independent) + seen + variance
            },
            independent,
            is_uncorrelated: fitted < EXACT || are_white(&point, |innovation| innovation),
            is_even: fitted < EXACT || are_white(&point, f64::abs),
            is_causal: direct
                .into_iter()
                .all(|(j, delay)| *delay > 0 || !(self.fed_back.contains(&j) || is_predictor)),
            is_plausible: has_no_slow_mode(&solution.block, data)
                && integrator::is_driven(&solution.block, data)
                && self.stays_bounded(&solution.block, data),
        };
        let (run, [inputs, _]) = &self.probe;
        let response = if is_predictor {
            Matrix::zeros(0, 0)
        } else {
            let unknown = data.runs[*run].unknown_beginning();
            solution.block.run(&solution.states[*run], inputs).remove_rows(0, unknown)
        };
        let size =
            if solution.block.integrates() { rms(response.as_slice()).max(1.0) } else { 1.0 };
        let response = response.map_with_location(|_, i, y| (y - shifts[i]) / size);
        Some(Candidate {
            response,
            solution: point.solution,
            regression,
            errors,
            shifts,
            unknowns,
            covariance,
            score,
        })
    }

    /// The mean variance of its outputs, on the records' inputs and on each of the new ones.
    fn variances(
        &self,
        objective: &Objective,
        solution: &Solution,
        covariance: &Covariance,
    ) -> Option<[f64; 3]> {
        let (data, seen) = (objective.data, covariance.free_run_gram(objective, solution));
        let mut covariance = covariance.matrix()?;
        if solution.has_noise_model() {
            let centring = objective.centring(&seen);
            covariance = &centring * covariance * centring.transpose();
        }
        let sound = |variance: f64| if variance.is_nan() { f64::MAX } else { variance.abs() };
        let (run, probes) = &self.probe;
        let unknown = data.runs[*run].unknown_beginning();
        let unseen = |inputs: &Matrix| {
            let blank = |k, _| if k < unknown { f64::NAN } else { 0.0 };
            let outputs = Matrix::from_fn(inputs.nrows(), data.outputs(), blank);
            let products =
                objective.free_run_gram(solution, [(*run, [inputs, &outputs])].into_iter());
            // An integrator ramps far beyond the data, so its error counts as a share of its own
            // response.
            let response = solution
                .block
                .integrates()
                .then(|| solution.block.run(&solution.states[*run], inputs));
            let size = response.map_or(1.0, |response| rms(response.as_slice()).max(1.0).powi(2));
            let count = (inputs.nrows() - unknown) * data.outputs();
            sound(covariance.dot(&products) / count as f64 / size)
        };
        data.charge((objective.count as f64).powi(3) / 2.0);
        let [pieces, steps] = probes.each_ref().map(unseen);
        Some([sound(covariance.dot(&seen) / data.observations() as f64), pieces, steps])
    }

    /// A loop can follow its own record from the fitted state, and still run away on slightly
    /// larger inputs. What has no loop cannot, since no curve grows faster than a line.
    fn stays_bounded(&self, block: &Block, data: &Data) -> bool {
        if !block.has_loop() {
            return true;
        }
        let outputs = self.data.runs.iter().flat_map(|run| run.outputs.as_slice());
        let mut limit = FAR * outputs.fold(1.0, |largest: f64, y| largest.max(y.abs()));
        // An integrator is meant to ramp.
        let [pieces, steps] = &self.probe.1;
        let count = pieces.nrows();
        limit *= if block.integrates() { count as f64 } else { 1.0 };
        // Under inputs unlike its own even a sound plant can go far, but no further than an
        // integrator would.
        let far = limit * count as f64 / FAR;
        [(pieces, limit), (steps, limit), (&self.rough, far)].into_iter().all(|(inputs, limit)| {
            data.charge(50.0 * inputs.nrows() as f64);
            block
                .run(&vec![0.0; block.states()], &(inputs * LARGER))
                .iter()
                .all(|y| y.abs() < limit)
        })
    }
}

pub fn has_no_slow_mode(block: &Block, data: &Data) -> bool {
    time_constants(block).iter().all(|time| *time < SLOWEST_MODE * data.span)
}

/// The plant's, those of its initial states, and the noise model's with its levels.
pub fn count_unknowns(solution: &Solution, data: &Data) -> usize {
    let levels = if solution.noise.is_empty() { 0 } else { data.runs.len() * data.outputs() - 1 };
    // The offset after an integrator is one with its state.
    let states = Objective::new(solution, data)
        .states
        .len()
        .saturating_sub(usize::from(solution.block.integrates()));
    unknowns(&solution.block)
        + states
        + levels
        + solution.noise.iter().map(Arma::unknowns).sum::<usize>()
}

/// A noise model that is slow hardly sees the offset, so that is set by the mean error instead.
pub fn centred(solution: &Solution, errors: &[Matrix], data: &Data) -> (Vec<f64>, Vec<Matrix>) {
    let is_wanted = solution.has_noise_model() && !solution.is_predictor(data);
    let shift = |i: usize| mean(&observed_errors(errors, i));
    let shifts: Vec<f64> =
        (0..errors[0].ncols()).map(|i| if is_wanted { shift(i) } else { 0.0 }).collect();
    let errors =
        errors.iter().map(|run| run.map_with_location(|_, i, error| error - shifts[i])).collect();
    (shifts, errors)
}

/// Whether this function of each output's innovations passes for white noise.
fn are_white(point: &Point, function: fn(f64) -> f64) -> bool {
    let standardised = |values: &[f64]| {
        let size = rms(values).max(f64::MIN_POSITIVE);
        values.iter().map(|value| function(value / size)).collect::<Vec<f64>>()
    };
    let of_output = |i: usize| {
        point.innovations.iter().flat_map(|run| standardised(&run[i].values)).collect::<Vec<f64>>()
    };
    (0..point.innovations[0].len()).all(|i| is_white(&of_output(i)))
}

impl Candidate {
    pub fn is_linear(&self) -> bool {
        Kind::all(&self.solution.block).iter().all(|kind| kind.is_linear())
    }

    /// A solution that was chosen in some other way.
    pub fn unassessed(solution: Solution, data: &Data) -> Self {
        let errors = solution.errors(data);
        let fitted = mean_square(&errors);
        let score = Score {
            schwarz: f64::NAN,
            fitted,
            variance: 0.0,
            expected: fitted,
            independent: f64::NAN,
            is_uncorrelated: false,
            is_even: false,
            is_causal: true,
            is_plausible: true,
        };
        Self {
            response: Matrix::zeros(0, 0),
            regression: None,
            errors,
            shifts: vec![0.0; data.outputs()],
            unknowns: count_unknowns(&solution, data),
            covariance: None,
            solution,
            score,
        }
    }
}

/// Whether the likelihood speaks for an integrator. A free run alone cannot, since an integrator
/// can follow any drift.
pub fn supports_integrator(candidates: &[Candidate]) -> bool {
    likeliest_linear(candidates).is_none_or(|likeliest| likeliest.solution.block.integrates())
}

/// A linear fit without a noise model can follow a slow disturbance, and its errors then hide the
/// very noise that makes it uncertain. The likeliest linear model's errors still hold that noise,
/// so the uncertainty is scaled to them.
pub fn allow_for_hidden_noise(candidates: &mut [Candidate]) {
    let Some(noise) = likeliest_linear(candidates)
        .filter(|best| best.solution.has_noise_model())
        .map(|best| best.score.fitted)
    else {
        return;
    };
    for Candidate { score, .. } in
        candidates.iter_mut().filter(|found| found.is_linear() && !found.solution.has_noise_model())
    {
        score.expected +=
            (score.expected - score.fitted) * (noise / score.fitted - 1.0).max(f64::MIN_POSITIVE);
    }
}

fn likeliest_linear(candidates: &[Candidate]) -> Option<&Candidate> {
    let linear = candidates
        .iter()
        .filter(|found| found.score.is_plausible && found.score.is_causal && found.is_linear());
    linear.min_by(|a, b| a.score.schwarz.total_cmp(&b.score.schwarz))
}
