//! The nominal estimator that the interval methods build on.

use blockid_core::common::settings::settings;
use blockid_core::data::{Record, Seed};
use blockid_core::estimator::{Estimator, Fit, FitError, Training};
use blockid_core::model::{Affine, Block, Model, Polynomial};
use blockid_core::numeric::Matrix;
use blockid_core::numeric::least_squares::{Svd, solve};

use super::{IntervalHammerstein, IntervalWiener, Layout, filters};
use crate::Structure;

settings! {
    /// Gómez and Baeyens, "Identification of block-oriented nonlinear systems using orthonormal
    /// bases", Journal of Process Control, 2004, in the notation of Biagiola and Figueroa.
    ///
    /// A Hammerstein model is linear in the products θ = h p of its two blocks' parameters. Least
    /// squares gives θ, and an SVD gives the h and p that come nearest to it with one inner signal
    /// for each input. A Wiener model is written with the inverse of its static map, whose linear
    /// part is the identity. Least squares then gives both blocks at once, but noise on the outputs
    /// biases them.
    pub struct GomezBaeyens {
        /// Where the static map stands: hammerstein or wiener.
        structure: Structure = Structure::Hammerstein,
        /// Laguerre poles; auto picks two by their least-squares error.
        poles: Option<Vec<f64>> = None => -0.9999..=0.9999,
        /// Laguerre terms for each pole.
        terms: usize = 2 => 1..=50,
        /// Degree of the polynomial.
        degree: usize = 2 => 1..=10,
        /// Scale the signals to ±1 and add a constant; false takes them as they are.
        scale: bool = true,
    }
}

impl Estimator for GomezBaeyens {
    fn fit(&self, records: &[Record], _seed: Seed) -> Result<Fit, FitError> {
        self.check()?;
        let training = Training::new(records)?;
        let (block, poles) = match self.structure {
            Structure::Hammerstein => self.hammerstein(training)?,
            Structure::Wiener => self.wiener(training)?,
        };
        let model = Model::new(block, training.dt);
        Ok(Fit { choices: filters::as_choices(&poles), ..Fit::direct(model) })
    }
}

impl GomezBaeyens {
    fn wiener(&self, training: Training) -> Result<(Block, Vec<f64>), FitError> {
        let Self { terms, degree, scale, .. } = *self;
        let poles = self.poles.clone();
        let form = IntervalWiener { poles, terms, degree, scale, ..Default::default() };
        let relation = form.identity(true).least_squares(training)?;
        Ok((relation.filters.clone().then(relation.prediction()), relation.poles))
    }

    fn hammerstein(&self, training: Training) -> Result<(Block, Vec<f64>), FitError> {
        let Self { terms, degree, scale, .. } = self;
        let poles = self.poles.clone();
        let terms = *terms;
        let degree = *degree;
        let scale = *scale;
        let form = IntervalHammerstein { poles, terms, degree, scale, ..Default::default() };
        let (features, poles) = form.features(training)?;
        let outputs = training.all_outputs();
        let theta = solve(filters::regressors(&features, training), &outputs)?;

        // One row for each output and filter, one column for each power of each input: this is h p.
        // Each output counts in its own span, so that its unit does not matter.
        let Training { inputs, outputs: count, .. } = training;
        let layout = Layout { poles: poles.len(), signals: inputs * degree, terms };
        let per_output = poles.len() * terms;
        let sizes = filters::spans(&outputs, scale).1;
        let products = Matrix::from_fn(count * per_output, layout.signals, |row, signal| {
            let z = row / per_output;
            let filter = row % per_output;
            theta[(layout.column(filter / terms, signal, filter % terms), z)] / sizes[z]
        });
        let directions = Svd::portable(&products)?.v;
        let inner = Layout { signals: inputs.min(directions.ncols()), ..layout };
        let p = directions.columns(0, inner.signals);
        let mut h = Matrix::zeros(count, per_output * inner.signals);
        for (row, weights) in (products * p).row_iter().enumerate() {
            let z = row / per_output;
            let filter = row % per_output;
            for (signal, weight) in weights.iter().enumerate() {
                h[(z, inner.column(filter / terms, signal, filter % terms))] = weight * sizes[z];
            }
        }

        let (centres, spans) = filters::spans(&training.all_inputs(), scale);
        let exponents = Polynomial::powers(inputs, degree);
        let filtered = Block::from(Affine::normalising(&centres, &spans))
            .then(Polynomial { exponents, coefficients: p.transpose() })
            .then(filters::banks(&poles, inner.signals, terms));
        // The truncation moves the mean, so the constant is estimated after it.
        let missed = outputs - filters::regressors(&filtered, training) * h.transpose();
        let offset = if scale { missed.row_mean().data.into() } else { vec![0.0; count] };
        Ok((filtered.then(Affine { weights: h, offset }), poles))
    }
}

#[cfg(test)]
mod tests {
    use blockid_core::data::excitation::staircase;
    use blockid_core::data::{Noise, Signals, Start};
    use blockid_core::score::nrmse;

    use super::*;

    /// Two lags of each of two signals, mixed into two outputs. It shares no code with the model.
    fn lags(v: &Signals) -> Signals {
        let lag = |j: usize, pole: f64| {
            let mut x = v.channel(j)[0];
            let step = |v: &f64| std::mem::replace(&mut x, *v);
            let delayed: Vec<f64> = v.channel(j).iter().map(step).collect();
            let mut y = delayed[0];
            let smooth = |v: &f64| {
                y = pole * y + (1.0 - pole) * v;
                y
            };
            delayed.iter().map(smooth).collect::<Vec<f64>>()
        };
        let [a, b, c, d] = [lag(0, 0.5), lag(0, 0.85), lag(1, 0.5), lag(1, 0.85)];
        Signals::from_fn(v.samples(), 2, |k, i| {
            [a[k] + 0.5 * d[k], b[k] - 0.3 * c[k] + 0.2 * a[k]][i]
        })
    }

    fn fresh_error(method: GomezBaeyens, noise: f64, respond: fn(&Signals) -> Signals) -> f64 {
        let run = |seed, samples| {
            let u = staircase(samples, 3, &[(-1.0, 1.0); 2], &mut Seed(seed).stream("input", 0));
            Record::new(u.clone(), respond(&u), 1.0).unwrap()
        };
        let stream = &mut Seed(1).stream("noise", 0);
        let training = Noise::Gaussian(noise).add_to_outputs(&run(1, 3000), stream).unwrap();
        let model = method.fit(&[training], Seed(0)).unwrap().model;
        let model = Model::from_json(&model.to_json().unwrap()).unwrap();
        let fresh = run(2, 200);
        nrmse(fresh.outputs(), &model.simulate(fresh.inputs(), Start::Steady).unwrap().outputs)
    }

    #[test]
    fn a_coupled_hammerstein_system_is_recovered_in_unlike_units_and_through_noise() {
        let system = |u: &Signals| {
            let curve = |k: usize, i: usize| {
                let (a, b) = (u.channel(0)[k], u.channel(1)[k]);
                [a + 0.5 * b * b, b - 0.7 * a * a + 0.3 * a][i]
            };
            let y = lags(&Signals::from_fn(u.samples(), 2, curve));
            Signals(y.0.map_with_location(|_, i, y| [5.0 + y, 1e4 * y][i]))
        };
        let matched = GomezBaeyens::default().poles(Some(vec![0.5, 0.85]));
        assert!(fresh_error(matched.clone(), 0.0, system) < 1e-8);
        assert!(fresh_error(matched, 0.1, system) < 3.0);
        assert!(fresh_error(GomezBaeyens::default().degree(1), 0.0, system) > 10.0);
    }

    #[test]
    fn a_wiener_system_whose_inverse_map_is_quadratic_is_recovered() {
        // v = y + 0.1 y²
        let system = |u: &Signals| Signals(lags(u).0.map(|v| ((1.0 + 0.4 * v).sqrt() - 1.0) / 0.2));
        let method = GomezBaeyens::default().structure(Structure::Wiener);
        assert!(fresh_error(method.poles(Some(vec![0.5, 0.85])), 0.0, system) < 1e-4);
    }
}
