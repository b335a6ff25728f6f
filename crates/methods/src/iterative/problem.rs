//! What is to be estimated, from which signals, and the model that an estimate stands for.

use blockid_core::SettingError;
use blockid_core::data::Start;
use blockid_core::estimator::{FitError, Training};
use blockid_core::model::{Affine, Block, Continuous, Filter, Polynomial, Transfer};
use blockid_core::numeric::stats;

use super::{Structure, WienerUpdate};

#[derive(Clone, Copy)]
pub enum Time {
    /// `unit` is a typical time of the dynamics.
    Continuous {
        delay: f64,
        unit: f64,
    },
    Discrete {
        delay: usize,
    },
}

/// The parameters are a₁ … aₙ, then the b of `numerator`, then the c of [`Self::powers`], then the
/// constant of the equation if the signals are standardised.
#[derive(Clone)]
pub struct Problem {
    pub structure: Structure,
    pub update: WienerUpdate,
    pub time: Time,
    pub order: usize,
    /// The orders whose b is estimated.
    pub numerator: Vec<usize>,
    /// In a Hammerstein model, the order whose b is fixed at 1. In a Wiener model c₁ is fixed
    /// instead.
    pub key: usize,
    pub degree: usize,
    pub iterations: usize,
}

/// One signal in each record, less its centre.
pub struct Centred {
    pub records: Vec<Vec<f64>>,
    pub centre: f64,
    /// Its typical size. The regression does not need it, but the tests of convergence do.
    pub scale: f64,
}

pub struct Data {
    pub input: Centred,
    pub output: Centred,
    pub standardised: bool,
    pub dt: f64,
    /// The records that start from rest.
    at_rest: Vec<usize>,
}

impl Data {
    pub fn new(training: Training, standardised: bool) -> Result<Self, FitError> {
        let Training { records, inputs, outputs, dt } = training;
        if (inputs, outputs) != (1, 1) {
            let reason =
                format!("this method takes one input and one output, not {inputs} and {outputs}");
            return Err(FitError::Unsuitable { reason });
        }
        let centred = |signals: Vec<&[f64]>| {
            let all = signals.concat();
            let (centre, scale) =
                if standardised { (stats::mean(&all), stats::deviation(&all)) } else { (0.0, 1.0) };
            let records =
                signals.iter().map(|signal| signal.iter().map(|x| x - centre).collect()).collect();
            Centred { records, centre, scale: if scale > 0.0 { scale } else { 1.0 } }
        };
        Ok(Self {
            input: centred(records.iter().map(|record| record.inputs().channel(0)).collect()),
            output: centred(records.iter().map(|record| record.outputs().channel(0)).collect()),
            standardised,
            dt,
            at_rest: (0..records.len()).filter(|i| records[*i].start() == Start::Rest).collect(),
        })
    }

    /// A Hammerstein map is seen only at the input's levels.
    pub fn check_degree(&self, structure: Structure, degree: usize) -> Result<(), SettingError> {
        let levels = stats::levels(self.input.records.concat());
        let most = if self.standardised {
            levels.len() - 1
        } else {
            levels.iter().filter(|u| **u != 0.0).count()
        };
        if structure == Structure::Hammerstein && degree > most {
            let expected =
                format!("at most {most}, since the input takes only {} levels", levels.len());
            return Err(SettingError::invalid("degree", &degree, expected));
        }
        Ok(())
    }
}

impl Problem {
    pub fn powers(&self) -> std::ops::RangeInclusive<usize> {
        (if self.structure == Structure::Wiener { 2 } else { 1 })..=self.degree
    }

    /// Each parameter's name and its natural size.
    pub fn parameters(&self, data: &Data) -> Vec<(String, f64)> {
        let (u, y) = (data.input.scale, data.output.scale);
        let time = |order: usize| match self.time {
            Time::Continuous { unit, .. } if data.standardised => unit.powi(order as i32),
            _ => 1.0,
        };
        let (gain, argument) =
            if self.structure == Structure::Wiener { (y / u, y) } else { (1.0, u) };
        let a = (1..=self.order).map(|j| (format!("a{j}"), time(j)));
        let b = self.numerator.iter().map(|j| (format!("b{j}"), gain * time(*j)));
        let c = self.powers().map(|i| (format!("c{i}"), y / argument.powi(i as i32)));
        a.chain(b).chain(c).chain(data.standardised.then(|| ("constant".into(), y))).collect()
    }

    /// The static map's coefficients, from the constant (which is zero) up.
    pub fn curve(&self, theta: &[f64]) -> Vec<f64> {
        let fixed: &[f64] = if self.structure == Structure::Wiener { &[0.0, 1.0] } else { &[0.0] };
        [fixed, &theta[self.order + self.numerator.len()..][..self.powers().count()]].concat()
    }

    /// The model for `theta`. `inner` is the last estimate of the inner signal.
    pub fn block(&self, data: &Data, theta: &[f64], inner: &[Vec<f64>]) -> Block {
        let denominator = [&[1.0], &theta[..self.order]].concat();
        let mut numerator =
            vec![0.0; 1 + self.numerator.iter().fold(self.key, |most, j| most.max(*j))];
        if self.structure == Structure::Hammerstein {
            numerator[self.key] = 1.0;
        }
        self.numerator.iter().zip(&theta[self.order..]).for_each(|(j, b)| numerator[*j] = *b);
        let (dynamics, [b, a]): (Block, _) = match self.time {
            Time::Continuous { delay, .. } => (
                Continuous::new(&numerator, &denominator, delay, data.dt).into(),
                [numerator[0], 1.0],
            ),
            Time::Discrete { delay } => {
                let filter =
                    Filter::new(&[vec![0.0; delay], numerator.clone()].concat(), &denominator);
                (
                    Transfer { rows: vec![vec![filter]] }.into(),
                    [&numerator, &denominator].map(|c| c.iter().sum()),
                )
            }
        };

        // The linear block works about an operating point, which is what its zero state then means.
        // Where records start from rest, that point is where they start.
        let level = if data.standardised { theta[theta.len() - 1] / a } else { 0.0 };
        let responses =
            if self.structure == Structure::Wiener { inner } else { &data.output.records };
        let rest = stats::mean(&data.at_rest.iter().map(|i| responses[*i][0]).collect::<Vec<_>>());
        let drive = (rest - level) * a / b;
        let (before, after) =
            if data.standardised && drive.is_finite() { (drive, rest) } else { (0.0, level) };

        let shift = |by: f64| (by != 0.0).then(|| Affine::shift(vec![by]).into());
        let curve = Some(Polynomial::on_each(1, &self.curve(theta)[1..]).into());
        let (u, y) = (data.input.centre, data.output.centre);
        let parts = match self.structure {
            Structure::Hammerstein => {
                [shift(-u), curve, shift(-before), Some(dynamics), shift(after + y)]
            }
            Structure::Wiener => {
                [shift(-u - before), Some(dynamics), shift(after), curve, shift(y)]
            }
        };
        Block::Series(parts.into_iter().flatten().collect())
    }
}
