use blockid_core::SettingError;
use blockid_core::common::settings::{choice, settings};
use blockid_core::data::{Record, Seed};
use blockid_core::estimator::{Estimator, Fit, FitError, Training};
use blockid_core::model::{Affine, Block, Model, Polynomial};
use blockid_core::numeric::bounded::Limits;
use blockid_core::numeric::stats::extent;
use blockid_core::numeric::{Columns, Matrix, least_squares};

use super::{Enclosure, Factors, Layout, filters};
use crate::solvers::interval_lp::{IntervalLp, Intervals};
use crate::solvers::lp::LpError;
use crate::{Conformal, Logit};

choice! {
    /// What the linear programme makes small.
    pub enum IntervalObjective {
        /// The sum of the parameters' widths, as in the paper.
        Parameters = "parameters",
        /// The mean width of the band over the training data.
        Width = "width",
    }
}

choice! {
    /// Which band the model gets.
    pub enum IntervalBand {
        /// Theorem 2: intervals of the products θ. It holds every training sample.
        Products = "products",
        /// Theorem 3: θ factored into a static map and intervals of the filters' weights. It can
        /// miss training samples, and is often far too wide to use.
        Factored = "factored",
        /// Theorem 3's intervals applied to each product by itself. It holds every training sample.
        Entrywise = "entrywise",
        /// Least squares with a [`Conformal`] band.
        Conformal = "conformal",
    }
}

choice! {
    /// How Theorem 3 finds the factors h and p.
    pub enum Factoring {
        /// p is a point, and each product is bounded by itself, as in eqs. (33) and (34).
        Points = "points",
        /// Eqs. (26) to (32): p has intervals too, and α shares the width between h and p.
        Printed = "printed",
    }
}

settings! {
    /// Theorems 2 and 3 of Biagiola and Figueroa, "Identification of uncertain MIMO Wiener and
    /// Hammerstein models", Computers & Chemical Engineering, 2011.
    ///
    /// The regressors φ are the powers of each input, passed through Laguerre filters. A linear
    /// programme finds intervals c ± r whose band φ·c ± |φ|·r holds every training sample. Fresh
    /// data get no such promise, and typically about nine tenths of them are held.
    ///
    /// The fit's parameters are the bounds of θ(output, regressor). The regressors run through
    /// poles, then powers, then inputs, then terms; a constant comes last.
    pub struct IntervalHammerstein {
        /// Laguerre poles; auto picks two by their least-squares error.
        poles: Option<Vec<f64>> = None => -0.9999..=0.9999,
        /// Laguerre terms for each pole.
        terms: usize = 2 => 1..=50,
        /// Degree of the polynomial.
        degree: usize = 2 => 1..=10,
        /// Take the polynomial after the filters, with all cross products: a Volterra model.
        volterra: bool = false,
        /// What is minimised: parameters, or the band's width.
        objective: IntervalObjective = IntervalObjective::Parameters,
        /// The band: products, factored, entrywise or conformal.
        band: IntervalBand = IntervalBand::Products,
        /// For band=conformal, the share of fresh samples to hold.
        level: f64 = 0.95 => 0.0..=1.0,
        /// Each output's lower physical limit, or one for all. The products band keeps to it on the
        /// training data.
        lower: Vec<f64> = Vec::new(),
        /// Each output's upper physical limit, likewise.
        upper: Vec<f64> = Vec::new(),
        /// Fit the logit of the outputs between both limits, so that every band keeps to them
        /// always.
        logit: bool = false,
        /// Scale the inputs to ±1 and add a constant regressor; false is the paper's absolute form.
        scale: bool = true,
        /// How Theorem 3 factors θ: with points for p, or as printed with intervals.
        factoring: Factoring = Factoring::Points,
        /// For factoring=printed, the weight α of the widths of h; those of p have 1 − α.
        alpha: f64 = 0.6 => 0.001..=0.999,
        /// The largest magnitude of p, which Theorem 3 leaves free.
        largest_p: f64 = 1.0 => 1e-6..=1e6,
    }
}

/// Theorem 2's solution, from which every band is made.
pub struct Products {
    pub features: Block,
    pub theta: Enclosure,
    pub layout: Layout,
    poles: Vec<f64>,
    dt: f64,
}

impl Estimator for IntervalHammerstein {
    fn fit(&self, records: &[Record], seed: Seed) -> Result<Fit, FitError> {
        self.check()?;
        let training = Training::new(records)?;
        if self.logit {
            let free = Self { logit: false, lower: Vec::new(), upper: Vec::new(), ..self.clone() };
            return Logit::new(free, &self.limits(training.outputs)?).fit(records, seed);
        }
        if self.band != IntervalBand::Products && !(self.lower.is_empty() && self.upper.is_empty())
        {
            let expected = "products, or else logit=true, since no other band can keep to limits";
            return Err(SettingError::invalid("band", &self.band, expected).into());
        }
        match self.band {
            IntervalBand::Conformal => {
                Conformal::new(LeastSquares(self), self.level).fit(records, seed)
            }
            IntervalBand::Factored | IntervalBand::Entrywise if self.volterra => {
                let expected = "products or conformal, since a Volterra model has no factors";
                Err(SettingError::invalid("band", &self.band, expected).into())
            }
            band => {
                let products = self.products(training)?;
                let factors = (band != IntervalBand::Products)
                    .then(|| self.factors(&products.theta, products.layout));
                Ok(products.fit(band, factors.transpose()?.as_ref()))
            }
        }
    }
}

/// The same regressors, fitted without intervals.
struct LeastSquares<'a>(&'a IntervalHammerstein);

impl Estimator for LeastSquares<'_> {
    fn fit(&self, records: &[Record], _seed: Seed) -> Result<Fit, FitError> {
        let training = Training::new(records)?;
        let (features, poles) = self.0.features(training)?;
        let weights = least_squares::solve(
            filters::regressors(&features, training),
            &training.all_outputs(),
        )?;
        let model = Model::new(features.then(Affine::linear(weights.transpose())), training.dt);
        Ok(Fit { choices: filters::as_choices(&poles), ..Fit::direct(model) })
    }
}

impl IntervalHammerstein {
    fn limits(&self, outputs: usize) -> Result<Vec<Limits>, SettingError> {
        let each = |key, values: &Vec<f64>, absent| match values[..] {
            [] => Ok(vec![absent; outputs]),
            _ => blockid_core::common::settings::one_for_each(key, values, outputs),
        };
        Ok(each("lower", &self.lower, f64::NEG_INFINITY)?
            .into_iter()
            .zip(each("upper", &self.upper, f64::INFINITY)?)
            .collect())
    }

    /// The block from the inputs to the regressors, and the poles in use.
    pub(super) fn features(&self, training: Training) -> Result<(Block, Vec<f64>), FitError> {
        let inputs = training.inputs;
        let degree = self.degree;
        let filters = (self.poles.as_ref().map_or(2, Vec::len) * inputs * self.terms) as f64;
        let monomials = Polynomial::monomial_count(filters as usize, degree);
        filters::check_size(
            f64::from(self.scale) + if self.volterra { monomials } else { filters * degree as f64 },
            training,
        )?;

        let (centres, spans) = filters::spans(&training.all_inputs(), self.scale);
        let with_poles = |poles: &[f64]| {
            let scaled = Block::from(Affine::normalising(&centres, &spans));
            let banks = |signals| filters::banks(poles, signals, self.terms);
            if self.volterra {
                let filtered = banks(inputs).outputs();
                scaled
                    .then(banks(inputs))
                    .then(Polynomial::basis(Polynomial::monomials(filtered, degree)))
            } else {
                scaled
                    .then(Polynomial::basis(Polynomial::powers(inputs, degree)))
                    .then(banks(inputs * degree))
            }
        };
        let poles = filters::poles(&self.poles, training, with_poles)?;
        let features = with_poles(&poles);
        Ok((if self.scale { filters::with_constant(features) } else { features }, poles))
    }

    /// Theorem 2, with eqs. (35) and (36) where there are limits. The outputs decouple.
    #[doc(hidden)]
    pub fn products(&self, training: Training) -> Result<Products, FitError> {
        let (features, poles) = self.features(training)?;
        let regressors = filters::regressors(&features, training);
        let outputs = training.all_outputs();
        let weights: Vec<f64> = match self.objective {
            IntervalObjective::Parameters => vec![1.0; regressors.ncols()],
            IntervalObjective::Width => regressors.abs().row_mean().data.into(),
        };
        let lp = IntervalLp::new(&regressors, self.scale).map_err(|_| FitError::Overflow)?;
        let limits = self.limits(training.outputs)?.into_iter().enumerate();
        let intervals = limits.map(|(j, limits)| enclose(&lp, &outputs, j, &weights, limits));
        let theta = Enclosure::of_outputs(&intervals.collect::<Result<Vec<_>, _>>()?);
        let layout = Layout {
            poles: poles.len(),
            signals: training.inputs * self.degree,
            terms: self.terms,
        };
        Ok(Products { features, theta, layout, poles, dt: training.dt })
    }

    /// Theorem 3.
    #[doc(hidden)]
    pub fn factors(&self, theta: &Enclosure, layout: Layout) -> Result<Factors, FitError> {
        let factors = match self.factoring {
            Factoring::Points => Factors::with_points(theta, layout, self.largest_p),
            Factoring::Printed => Factors::as_printed(theta, layout, self.alpha, self.largest_p),
        };
        factors.map_err(|error| error.in_finding("the factors"))
    }
}

/// Solves for output `j`. If that is infeasible, it finds out which limit is to blame.
fn enclose(
    lp: &IntervalLp,
    outputs: &Matrix,
    j: usize,
    weights: &[f64],
    (low, high): Limits,
) -> Result<Intervals, FitError> {
    const FREE: Limits = (f64::NEG_INFINITY, f64::INFINITY);
    let solve = |limits| lp.solve(outputs.col(j), weights, limits);
    let (least, most) = extent(outputs.col(j));
    let infeasible = |limits| solve(limits).is_err_and(|error| error == LpError::Infeasible);
    let limit = match (least >= low && most <= high).then(|| solve((low, high))) {
        None if least < low => format!("the lower limit {low}, for the data reach {least}"),
        None => format!("the upper limit {high}, for the data reach {most}"),
        Some(Err(LpError::Infeasible)) if infeasible(FREE) => {
            return Err(LpError::Infeasible.in_bounding(j));
        }
        Some(Err(LpError::Infeasible)) if infeasible((low, f64::INFINITY)) => {
            format!("the lower limit {low}")
        }
        Some(Err(LpError::Infeasible)) if infeasible((f64::NEG_INFINITY, high)) => {
            format!("the upper limit {high}")
        }
        Some(Err(LpError::Infeasible)) => format!("both the limits {low} and {high}"),
        Some(outcome) => return outcome.map_err(|error| error.in_bounding(j)),
    };
    Err(FitError::InfeasibleLimit { output: j + 1, limit })
}

impl Products {
    /// Without factors, the band is Theorem 2's.
    pub fn fit(&self, band: IntervalBand, factors: Option<&Factors>) -> Fit {
        let mut parameters = self.theta.named("θ");
        let edges = match factors {
            None => self.theta.edges(),
            Some(factors) if band == IntervalBand::Entrywise => factors.entrywise().edges(),
            Some(factors) => {
                parameters.extend([factors.h.named("h"), factors.p.named("p")].concat());
                factors.edges()
            }
        };
        // The middle of a factored band predicts nothing, so the prediction is always Theorem 2's.
        let mut model = Model::new(self.features.clone().then(self.theta.middle()), self.dt);
        model.band = Some(self.features.clone().then(edges));
        Fit { parameters, choices: filters::as_choices(&self.poles), ..Fit::direct(model) }
    }
}
