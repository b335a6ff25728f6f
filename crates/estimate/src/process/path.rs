//! The dynamics from one input to one output. Its times are in samples.

use blockid_core::model::Continuous;
use blockid_core::numeric::bounded::Limits;
use blockid_core::numeric::math;
use blockid_core::numeric::roots::product;

use super::settings::Process;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shape {
    pub lags: usize,
    pub resonance: bool,
    pub zero: bool,
    pub integrator: bool,
}

impl Shape {
    /// The simplest first.
    pub fn allowed(settings: &Process) -> Vec<Self> {
        let all = (0..32).map(|code| Self {
            lags: code / 8,
            resonance: code & 1 > 0,
            zero: code & 2 > 0,
            integrator: code & 4 > 0,
        });
        let mut shapes: Vec<Self> = all
            .filter(|shape| {
                // A zero on one pole passes the input straight through, which must be asked for.
                shape.order() > usize::from(shape.zero && settings.zero.is_none())
                    && (shape.lags >= 2 || !shape.resonance)
                    && settings.lags.is_none_or(|lags| lags == shape.lags)
                    && settings.resonance.is_none_or(|resonance| resonance == shape.resonance)
                    && settings.zero.is_none_or(|zero| zero == shape.zero)
                    && settings.integrator.is_none_or(|integrator| integrator == shape.integrator)
            })
            .collect();
        shapes.sort_by_key(Self::size);
        shapes
    }

    pub fn order(&self) -> usize {
        self.lags + usize::from(self.integrator)
    }

    /// Its parameters besides the gain and the dead time. An integrator has the input at which it
    /// balances.
    pub fn size(&self) -> usize {
        self.order() + usize::from(self.zero)
    }

    /// Whether a search may go from this to the other in one move. It may start afresh with the
    /// same shape.
    pub fn is_near(&self, other: &Self) -> bool {
        self.lags.abs_diff(other.lags) <= 1
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct ProcessPath {
    pub shape: Shape,
    /// The dead time, and then the logarithm of each lag. Those of a resonance are 1/ω and ζ.
    pub unknowns: Vec<f64>,
    /// What is taken from the input: the value at which an integrator balances, or at which the
    /// plant rests.
    pub reference: f64,
}

impl ProcessPath {
    /// With a first lag of this size, and each further one smaller by `ratio`, which is also a
    /// resonance's damping.
    pub fn new(shape: Shape, delay: f64, size: f64, ratio: f64, reference: f64) -> Self {
        let lag = |i: usize| {
            math::ln(if shape.resonance && i == 1 { ratio } else { size * ratio.powi(i as i32) })
        };
        Self {
            shape,
            unknowns: [delay].into_iter().chain((0..shape.lags).map(lag)).collect(),
            reference,
        }
    }

    pub fn delay(&self) -> f64 {
        self.unknowns[0]
    }

    /// The limits of the unknowns, for records of so many samples, and a dead time that may be
    /// given.
    pub fn limits(&self, samples: usize, delay: Option<f64>) -> Vec<Limits> {
        let lag = |i| {
            if self.shape.resonance && i == 1 { (1e-3, 1.0) } else { (0.05, 20.0 * samples as f64) }
        };
        let lags = (0..self.shape.lags)
            .map(lag)
            .map(|(low, high): Limits| (math::ln(low), math::ln(high)));
        [delay.map_or((0.0, 0.8 * samples as f64), |delay| (delay, delay))]
            .into_iter()
            .chain(lags)
            .collect()
    }

    /// The resonance's 1/ω and ζ if there is one, and the real lags, the slowest first.
    fn times(&self) -> (Option<(f64, f64)>, Vec<f64>) {
        let mut lags: Vec<f64> = self.unknowns[1..].iter().map(|x| math::exp(*x)).collect();
        let resonance = self.shape.resonance.then(|| (lags.remove(0), lags.remove(0)));
        lags.sort_by(|a, b| b.total_cmp(a));
        (resonance, lags)
    }

    /// The period of its resonance, were that undamped.
    pub fn period(&self) -> Option<f64> {
        self.times().0.map(|(time, _)| std::f64::consts::TAU * time)
    }

    pub fn slowest(&self) -> f64 {
        let (resonance, lags) = self.times();
        lags.into_iter().chain(resonance.map(|(time, _)| time)).fold(0.0, f64::max)
    }

    /// `numerator` is in rising powers of s.
    pub fn block(&self, numerator: &[f64], dt: f64) -> Continuous {
        let (resonance, lags) = self.times();
        let mut factors: Vec<Vec<f64>> = lags.iter().map(|lag| vec![1.0, lag * dt]).collect();
        factors.extend(
            resonance
                .map(|(time, damping)| vec![1.0, 2.0 * damping * time * dt, (time * dt).powi(2)]),
        );
        factors.extend(self.shape.integrator.then(|| vec![0.0, 1.0]));
        Continuous::new(numerator, &product(&factors), self.delay() * dt, dt)
    }

    /// The parameters, by name, in the records' units.
    pub fn values(&self, numerator: &[f64], reference: f64, dt: f64) -> Vec<(String, f64)> {
        let (resonance, lags) = self.times();
        let integrates = self.shape.integrator;
        let mut values = vec![(
            if integrates { "gain of the integrator" } else { "gain" }.to_owned(),
            numerator[0],
        )];
        values.extend(integrates.then(|| ("balancing input".into(), reference)));
        values
            .extend(lags.iter().zip(1..).map(|(lag, number)| (format!("lag {number}"), lag * dt)));
        let pair = |(time, damping): (f64, f64)| {
            [("natural frequency".into(), 1.0 / (time * dt)), ("damping".into(), damping)]
        };
        values.extend(resonance.into_iter().flat_map(pair));
        values.extend(
            numerator.get(1).map(|slope| ("time of the zero".into(), slope / numerator[0])),
        );
        values.push(("dead time".into(), self.delay() * dt));
        values
    }
}
