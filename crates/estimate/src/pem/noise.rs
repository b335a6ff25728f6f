//! The noise model of one output: H = C / D, where both are monic, and D may hold an integrator.

use blockid_core::model::{Disturbance, NOISE_ORDER, Whitener, whitened};
use blockid_core::numeric::levenberg_marquardt::{Limits, NormalEquations, Problem, minimise};
use blockid_core::numeric::simd::{Batch, Lanes, WIDTH};
use blockid_core::numeric::{Matrix, dot, math};

use super::data::Data;

/// Below this share of an output's variance an error is rounding, and only simplicity counts.
pub const ROUNDING: f64 = 1e-19;

/// The first reflection of an integrator. It forgets over a million samples, which gives its level
/// a wide prior.
const INTEGRATOR: f64 = 1.0 - 1e-6;
/// No other reflection is nearer to ±1, so that the filter's first samples keep their digits.
const LARGEST_REFLECTION: f64 = 0.9995;

/// Each polynomial is given by its reflections, and each of those by an unbounded number. So every
/// value of the parameters is a stable filter with a stable inverse.
#[derive(Clone, Default, Debug)]
pub struct Arma {
    /// Those of the poles, those of the zeros, and then any rise over a run.
    pub parameters: Vec<f64>,
    poles: usize,
    pub integrates: bool,
    /// Whether the disturbance rides on a ramp. Without that, a plant would get an integrator to
    /// make one.
    pub ramps: bool,
}

/// The innovations of the values that are there. They are scaled by the geometric mean of their
/// deviations, which makes the exact likelihood a sum of squares (Ansley, "An algorithm for the
/// exact likelihood of a mixed autoregressive-moving average process", Biometrika, 1979).
pub struct Innovations {
    pub values: Vec<f64>,
    pub scale: f64,
}

impl Arma {
    pub fn new(poles: &[f64], zeros: &[f64], integrates: bool) -> Self {
        let unbounded = |reflection: &f64| math::atanh(reflection / LARGEST_REFLECTION);
        Self {
            parameters: poles.iter().chain(zeros).map(unbounded).collect(),
            poles: poles.len(),
            integrates,
            ramps: false,
        }
    }

    pub fn is_white(&self) -> bool {
        self.parameters.is_empty()
    }

    pub fn order(&self) -> usize {
        self.parameters.len() - self.poles - usize::from(self.ramps)
    }

    /// An integrator takes the place of the output's offset.
    pub fn unknowns(&self) -> usize {
        self.parameters.len() - usize::from(self.integrates)
    }

    pub fn disturbance(&self, innovation: f64) -> Disturbance {
        let reflections = self.parameters[..self.poles + self.order()]
            .iter()
            .map(|x| LARGEST_REFLECTION * math::tanh(*x));
        let poles = self
            .integrates
            .then_some(INTEGRATOR)
            .into_iter()
            .chain(reflections.clone().take(self.poles));
        Disturbance::arma(
            poles.collect(),
            &reflections.skip(self.poles).collect::<Vec<_>>(),
            innovation,
        )
    }

    /// `None` for white noise.
    pub fn whitener(&self) -> Option<Whitener> {
        self.disturbance(1.0).whitener()
    }

    fn rise(&self) -> f64 {
        self.parameters.last().filter(|_| self.ramps).copied().unwrap_or(0.0)
    }

    /// The part of the error that is its ramp, at sample k of a run of so many.
    pub fn ramp(&self, k: usize, samples: usize) -> f64 {
        self.rise() * (k as f64 / samples as f64 - 0.5)
    }

    pub fn innovations(&self, errors: &[f64]) -> Innovations {
        let level = |(k, error): (usize, &f64)| error - self.ramp(k, errors.len());
        let levelled: Option<Vec<f64>> =
            self.ramps.then(|| errors.iter().enumerate().map(level).collect());
        let errors = levelled.as_deref().unwrap_or(errors);
        let Some(mut whitener) = self.whitener() else {
            return Innovations {
                values: blockid_core::numeric::stats::observed(errors),
                scale: 1.0,
            };
        };
        let mut state = [0.0; NOISE_ORDER];
        let mut values = Vec::with_capacity(errors.len());
        let mut logarithms = 0.0;
        for stretch in errors.chunks(32) {
            let mut product = 1.0;
            for error in stretch {
                let update = whitener.next(!error.is_nan());
                let news = update.apply(&mut state, if error.is_nan() { 0.0 } else { *error });
                if !error.is_nan() {
                    values.push(news);
                    product *= update.scale;
                }
            }
            logarithms -= if product < 1.0 { math::ln(product) } else { 0.0 };
            state = state.map(Lanes::flushed);
        }
        let scale = math::exp(logarithms / values.len().max(1) as f64);
        values.iter_mut().for_each(|value| *value *= scale);
        Innovations { values, scale }
    }

    /// The derivatives of the innovations by each parameter.
    pub fn jacobian(&self, errors: &[f64], innovations: &[f64]) -> Vec<Vec<f64>> {
        /// Long enough to stand clear of the rounding in the filter's first samples.
        const STEP: f64 = 1e-4;
        let moved = |i: usize| {
            let mut moved = self.clone();
            moved.parameters[i] += STEP;
            moved
        };
        let moved = (0..self.parameters.len()).map(moved);
        let mut jacobian = Vec::new();
        for some in moved.collect::<Vec<Self>>().chunks(WIDTH) {
            let whitener = |arma: &Self| arma.whitener().unwrap_or(Whitener::new(&[], &[]));
            let ramps = Batch(std::array::from_fn(|lane| some.get(lane).map_or(0.0, Self::rise)));
            let (values, scales) = whitened(some.iter().map(whitener).collect(), ramps, errors);
            jacobian.extend(scales.0.iter().enumerate().take(some.len()).map(|(lane, scale)| {
                let pairs = values.iter().zip(innovations);
                pairs
                    .map(|(moved, unmoved)| (scale * moved.0[lane] - unmoved) * (1.0 / STEP))
                    .collect()
            }));
        }
        jacobian
    }

    /// The model with `step` subtracted from its parameters.
    pub fn moved(&self, step: &[f64]) -> Self {
        /// Beyond this a reflection hardly moves, and could not come back.
        const FURTHEST: f64 = 4.5;
        let moved =
            |(x, step): (&f64, &f64)| (x - step.clamp(-1.0, 1.0)).clamp(-FURTHEST, FURTHEST);
        Self { parameters: self.parameters.iter().zip(step).map(moved).collect(), ..*self }
    }

    pub fn with_ramp(&self) -> Self {
        Self { parameters: [&self.parameters[..], &[0.0]].concat(), ramps: true, ..*self }
    }

    /// The same filter from one more pole and zero, as near as their reflections allow.
    fn grown(&self) -> Self {
        let (poles, zeros) = self.parameters.split_at(self.poles);
        Self {
            parameters: [poles, &[0.05], zeros, &[0.0]].concat(),
            poles: self.poles + 1,
            ..*self
        }
    }
}

/// The work of whitening one sample.
pub const WHITENING_WORK: f64 = 6.0;

/// The errors of one output in each run, to which a noise model is fitted while the plant stands
/// still.
pub struct Errors<'a> {
    pub runs: Vec<&'a [f64]>,
    pub data: &'a Data,
}

#[derive(Clone)]
pub struct FittedNoise {
    pub arma: Arma,
    innovations: Vec<Vec<f64>>,
    /// The variance of the innovations.
    pub variance: f64,
    count: f64,
}

impl FittedNoise {
    fn cost(&self) -> f64 {
        self.count * math::ln(self.variance)
    }

    pub fn schwarz(&self) -> f64 {
        self.cost() + self.arma.unknowns() as f64 * math::ln(self.count)
    }
}

impl Errors<'_> {
    pub fn under(&self, arma: Arma) -> FittedNoise {
        let innovations: Vec<Vec<f64>> =
            self.runs.iter().map(|run| arma.innovations(run).values).collect();
        let count = innovations.iter().map(Vec::len).sum::<usize>().max(1) as f64;
        let squares: f64 = innovations.iter().map(|run| dot(run, run)).sum();
        self.data.charge(WHITENING_WORK * count);
        FittedNoise { arma, innovations, variance: squares / count + ROUNDING, count }
    }

    /// The deviation of the innovations of the whole process, were none of it missing.
    pub fn innovation(&self, arma: &Arma) -> f64 {
        let unscaled = |run: &&[f64]| {
            let Innovations { values, scale } = arma.innovations(run);
            values.into_iter().map(move |value| value / scale)
        };
        blockid_core::numeric::stats::rms(&self.runs.iter().flat_map(unscaled).collect::<Vec<_>>())
    }

    fn fit(&self, start: Arma) -> FittedNoise {
        let start = self.under(start);
        let limits =
            Limits { steps: 20, small_gain: (3e-4 * start.count).max(0.3), goal: f64::INFINITY };
        minimise(self, start, limits).0
    }

    /// The best by Schwarz's criterion of those with an integrator, or of those without. Orders
    /// rise while that pays.
    pub fn best(&self, integrates: bool) -> FittedNoise {
        // A slow disturbance under white noise has a zero near its pole, which a start without one
        // can miss.
        let starts = [(0.5, 0.0), (0.98, 0.8)].map(|(pole, zero)| match integrates {
            true => Arma::new(&[], &[zero], true),
            false => Arma::new(&[pole], &[zero], false),
        });
        let by_schwarz = |a: &FittedNoise, b: &FittedNoise| a.schwarz().total_cmp(&b.schwarz());
        let [first, second] = starts.map(|start| self.fit(start));
        let mut best = std::cmp::min_by(first, second, by_schwarz);
        while best.arma.order() < NOISE_ORDER {
            let next = self.fit(best.arma.grown());
            if next.schwarz() >= best.schwarz() {
                break;
            }
            best = next;
        }
        if !integrates {
            best = std::cmp::min_by(self.under(Arma::default()), best, by_schwarz);
        }
        best
    }

    /// White noise on a ramp. It spares the price of a drift's unknown level, which a plant that
    /// integrates does not pay.
    pub fn ramp(&self) -> FittedNoise {
        self.fit(Arma::default().with_ramp())
    }

    /// The better of this and the same on a ramp. Beside a ramp, the simplest drift may do.
    pub fn or_ramp(&self, level: FittedNoise) -> FittedNoise {
        let starts = [Arma::new(&[], &[0.9], true), level.arma.clone()]
            .into_iter()
            .filter(|_| !level.arma.is_white());
        let ramps: Vec<FittedNoise> = starts.map(|start| self.fit(start.with_ramp())).collect();
        ramps
            .into_iter()
            .fold(level, |best, next| if next.schwarz() < best.schwarz() { next } else { best })
    }
}

impl Problem for Errors<'_> {
    type Point = FittedNoise;

    fn cost(&self, point: &FittedNoise) -> f64 {
        point.cost()
    }

    fn linearised(&self, point: &FittedNoise) -> Option<NormalEquations> {
        let size = point.arma.parameters.len();
        let mut gram = Matrix::zeros(size, size);
        let mut gradient = vec![0.0; size];
        for (errors, innovations) in self.runs.iter().zip(&point.innovations) {
            let jacobian = point.arma.jacobian(errors, innovations);
            gram += Matrix::from_fn(size, size, |i, j| {
                dot(&jacobian[i], &jacobian[j]) / point.variance
            });
            for (sum, slope) in gradient.iter_mut().zip(&jacobian) {
                *sum += dot(slope, innovations) / point.variance;
            }
        }
        self.data.charge(WHITENING_WORK * point.count * (1.5 + size as f64 / 2.0));
        Some(NormalEquations { gram, gradient })
    }

    fn moved(&self, point: &FittedNoise, step: &[f64]) -> Option<FittedNoise> {
        Some(self.under(point.arma.moved(step)))
    }
}
