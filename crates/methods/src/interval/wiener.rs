use blockid_core::SettingError;
use blockid_core::common::settings::settings;
use blockid_core::data::{Record, Seed};
use blockid_core::estimator::{Estimator, Fit, FitError, Training};
use blockid_core::model::{Affine, Block, Inverse, Laguerre, Model, Polynomial, Preimage};
use blockid_core::numeric::bounded::Limits;
use blockid_core::numeric::stats::extent;
use blockid_core::numeric::{Columns, Matrix, from_columns, least_squares, side_by_side};

use super::{Enclosure, filters};
use crate::solvers::interval_lp::{IntervalLp, Intervals};

settings! {
    /// Theorem 1 of Biagiola and Figueroa, "Identification of uncertain MIMO Wiener and Hammerstein
    /// models", Computers & Chemical Engineering, 2011.
    ///
    /// For each output there is an inner signal h·b = p·g(y), where b are the inputs through
    /// Laguerre filters and g the powers of all the outputs; that output's own coefficient is 1.
    /// Linear programmes find intervals of h and p for which both sides overlap at every training
    /// sample. The band is the smallest box around the outputs that the intervals allow, so it is
    /// wide where p·g folds.
    ///
    /// The fit's parameters are the bounds of h(output, filter), by pole, then input, then term,
    /// with a constant last; and those of p(output, power), by power and then output.
    pub struct IntervalWiener {
        /// Laguerre poles; auto picks two by the least-squares error of a linear model.
        poles: Option<Vec<f64>> = None => -0.9999..=0.9999,
        /// Laguerre terms for each pole.
        terms: usize = 2 => 1..=50,
        /// Degree of the polynomial in the outputs.
        degree: usize = 2 => 1..=10,
        /// Give each input its own one pole, as the paper does, instead of all of them.
        paired: bool = false,
        /// Weight α of the widths of h; those of p have 1 − α.
        alpha: f64 = 0.6 => 0.001..=0.999,
        /// Predictions and bands stay within the training outputs' range, widened on each side by
        /// this share of it.
        reach: f64 = 0.1 => 0.001..=100.0,
        /// Scale inputs and outputs to ±1 and add a constant; false takes them as they are.
        scale: bool = true,
        /// Fix all of p₁ at the identity, as section 2 does; false fixes its diagonal, as Table 1
        /// does.
        identity: bool = false,
    }
}

/// h·b(u) = p·g(y), with y scaled.
pub struct Relation {
    /// The filters from the inputs to b.
    pub filters: Block,
    pub h: Enclosure,
    pub p: Enclosure,
    limits: Vec<Limits>,
    output_spans: (Vec<f64>, Vec<f64>),
    pub(super) poles: Vec<f64>,
}

impl Estimator for IntervalWiener {
    fn fit(&self, records: &[Record], _seed: Seed) -> Result<Fit, FitError> {
        self.check()?;
        let training = Training::new(records)?;
        let relation = self.enclosing(training)?;
        let mut model =
            Model::new(relation.filters.clone().then(relation.prediction()), training.dt);
        model.band = Some(relation.filters.clone().then(relation.edges()));
        let parameters = [relation.h.named("h"), relation.p.named("p")].concat();
        Ok(Fit { parameters, choices: filters::as_choices(&relation.poles), ..Fit::direct(model) })
    }
}

impl IntervalWiener {
    #[doc(hidden)]
    pub fn enclosing(&self, training: Training) -> Result<Relation, FitError> {
        self.relate(training, |z, regressors, targets, filters| {
            let weights: Vec<f64> = (0..regressors.ncols())
                .map(|j| if j < filters { self.alpha } else { 1.0 - self.alpha })
                .collect();
            let lp = IntervalLp::new(regressors, self.scale).map_err(|_| FitError::Overflow)?;
            lp.solve(targets, &weights, (f64::NEG_INFINITY, f64::INFINITY))
                .map_err(|error| error.in_bounding(z))
        })
    }

    /// The same relation without intervals.
    #[doc(hidden)]
    pub fn least_squares(&self, training: Training) -> Result<Relation, FitError> {
        self.relate(training, |_, regressors, targets, _| {
            let centre: Vec<f64> =
                least_squares::solve(regressors.clone(), &from_columns(&[targets]))?.data.into();
            Ok(Intervals { radius: vec![0.0; centre.len()], centre, margin: 0.0 })
        })
    }

    /// `solve` gets the output, the regressors (b, then minus the other entries of g), the targets
    /// and the length of b.
    fn relate(
        &self,
        training: Training,
        solve: impl Fn(usize, &Matrix, &[f64], usize) -> Result<Intervals, FitError>,
    ) -> Result<Relation, FitError> {
        let (filters, poles) = self.filters(training)?;
        let outputs = training.all_outputs();
        let output_spans = filters::spans(&outputs, self.scale);
        let y = Block::from(Affine::normalising(&output_spans.0, &output_spans.1))
            .apply_to_rows(&outputs);
        let b = filters::regressors(&filters, training);
        let g = Block::from(Polynomial::basis(Polynomial::powers(training.outputs, self.degree)))
            .apply_to_rows(&y);

        let mut rows = Vec::new();
        for z in 0..training.outputs {
            let fixed = if self.identity { 0..training.outputs } else { z..z + 1 };
            let free = -g.clone().remove_columns(fixed.start, fixed.len());
            let mut row = solve(z, &side_by_side(&[b.clone(), free]), g.col(z), b.ncols())?;
            for j in fixed {
                row.centre.insert(b.ncols() + j, f64::from(j == z));
                row.radius.insert(b.ncols() + j, 0.0);
            }
            rows.push(row);
        }
        let both = Enclosure::of_outputs(&rows);
        let widened = |(low, high): Limits| {
            (low - self.reach * (high - low), high + self.reach * (high - low))
        };
        Ok(Relation {
            filters,
            h: both.columns(0, b.ncols()),
            p: both.columns(b.ncols(), g.ncols()),
            limits: (0..y.ncols()).map(|j| widened(extent(y.col(j)))).collect(),
            output_spans,
            poles,
        })
    }

    fn filters(&self, training: Training) -> Result<(Block, Vec<f64>), FitError> {
        let inputs = training.inputs;
        if self.paired && self.poles.as_ref().is_none_or(|poles| poles.len() != inputs) {
            let expected = format!("{inputs} poles, one for each input, since paired=true");
            return Err(SettingError::invalid("poles", &self.poles, expected).into());
        }
        let banks =
            if self.paired { inputs } else { inputs * self.poles.as_ref().map_or(2, Vec::len) };
        filters::check_size(
            (banks * self.terms + training.outputs * self.degree) as f64,
            training,
        )?;

        let (centres, spans) = filters::spans(&training.all_inputs(), self.scale);
        let bank = |(s, pole): (usize, &f64)| match self.paired {
            true => Block::from(Affine::selection(inputs, s, 1))
                .then(Laguerre::discrete(1, *pole, self.terms)),
            false => Laguerre::discrete(inputs, *pole, self.terms).into(),
        };
        let with_poles = |poles: &[f64]| {
            Block::from(Affine::normalising(&centres, &spans))
                .then(Block::Stack(poles.iter().enumerate().map(bank).collect()))
        };
        let poles = filters::poles(&self.poles, training, with_poles)?;
        let filters = with_poles(&poles);
        Ok((if self.scale { filters::with_constant(filters) } else { filters }, poles))
    }
}

impl Relation {
    fn exponents(&self) -> Vec<Vec<u32>> {
        Polynomial::powers(self.limits.len(), self.p.centre.ncols() / self.limits.len())
    }

    fn inverse(&self) -> Inverse {
        Inverse {
            forward: Polynomial {
                exponents: self.exponents(),
                coefficients: self.p.centre.clone(),
            },
            limits: self.limits.clone(),
        }
    }

    /// Back to the outputs' own units, for `copies` sets of them.
    fn unscaling(&self, copies: usize) -> Affine {
        let offset = self.output_spans.0.repeat(copies);
        let spans = self.output_spans.1.repeat(copies);
        Affine { weights: Matrix::from_diagonal(&spans.into()), offset }
    }

    /// The map from b to the outputs.
    pub fn prediction(&self) -> Block {
        self.h.middle().then(self.inverse()).then(self.unscaling(1))
    }

    /// The map from b to the lower bounds of the outputs, then the upper ones.
    pub fn edges(&self) -> Block {
        let inner = Block::Stack(vec![self.h.middle(), self.h.half_width(1.0)]);
        inner.then(Preimage::new(self.inverse(), &self.p.radius)).then(self.unscaling(2))
    }

    /// The map from the outputs to g.
    pub fn powers(&self) -> Block {
        Block::from(Affine::normalising(&self.output_spans.0, &self.output_spans.1))
            .then(Polynomial::basis(self.exponents()))
    }
}
