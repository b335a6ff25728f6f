//! The Kalman filter, for measurements that come one at a time (Anderson and Moore, "Optimal
//! Filtering", chapter 3).
//!
//! Its user gives the reading and the transition as functions, so a companion matrix costs only a
//! shift. The dimension is a type, so a small filter stays on the stack.

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, Dim, OMatrix, OVector};

/// What is known of a state.
#[derive(Clone)]
pub struct Kalman<D: Dim>
where
    DefaultAllocator: Allocator<D> + Allocator<D, D>,
{
    pub mean: OVector<f64, D>,
    pub covariance: OMatrix<f64, D, D>,
}

/// What is known of one linear function of the state.
pub struct Forecast<D: Dim>
where
    DefaultAllocator: Allocator<D>,
{
    pub mean: f64,
    pub variance: f64,
    /// Its covariance with each entry of the state.
    pub cross_covariance: OVector<f64, D>,
}

impl<D: Dim> Kalman<D>
where
    DefaultAllocator: Allocator<D> + Allocator<D, D>,
{
    /// A state of zero mean.
    #[inline(always)]
    pub fn new(covariance: OMatrix<f64, D, D>) -> Self {
        Self {
            mean: OVector::zeros_generic(covariance.shape_generic().0, nalgebra::U1),
            covariance,
        }
    }

    /// `reading` must be linear.
    #[inline(always)]
    pub fn forecast(&self, reading: impl Fn(&[f64]) -> f64) -> Forecast<D> {
        let size = self.mean.len();
        let mut cross_covariance = self.mean.clone();
        for (j, entry) in cross_covariance.as_mut_slice().iter_mut().enumerate() {
            *entry = reading(&self.covariance.as_slice()[j * size..][..size]);
        }
        let variance = reading(cross_covariance.as_slice()).max(0.0);
        Forecast { mean: reading(self.mean.as_slice()), variance, cross_covariance }
    }

    /// The measurement update. `variance` is that of the innovation: the forecast's, and the
    /// sensor's.
    #[inline(always)]
    pub fn update(&mut self, forecast: &Forecast<D>, innovation: f64, variance: f64) {
        let size = self.mean.len();
        let cross = forecast.cross_covariance.as_slice();
        let precision = variance.recip();
        for j in 0..size {
            let gain = cross[j] * precision;
            self.mean[j] += gain * innovation;
            let column = &mut self.covariance.as_mut_slice()[j * size..][..size];
            column.iter_mut().zip(cross).for_each(|(entry, cross)| *entry -= gain * cross);
        }
    }

    /// The time update, by a `transition` that multiplies a state by A in place. Inputs and process
    /// noise are added afterwards.
    #[inline(always)]
    pub fn advance(&mut self, transition: impl Fn(&mut [f64])) {
        let size = self.mean.len();
        transition(self.mean.as_mut_slice());
        let cells = self.covariance.as_mut_slice();
        (0..size).for_each(|j| transition(&mut cells[j * size..][..size]));
        for j in 0..size {
            (0..j).for_each(|i| cells.swap(j * size + i, i * size + j));
        }
        (0..size).for_each(|j| transition(&mut cells[j * size..][..size]));
        // An unstable A would magnify any asymmetry that rounding leaves.
        for j in 0..size {
            (0..j).for_each(|i| cells[i * size + j] = cells[j * size + i]);
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::Matrix1;

    use super::*;

    /// With unit variances of the walk and of the sensor, the variance before each reading tends to
    /// the golden ratio.
    #[test]
    fn a_random_walk_reaches_the_solution_of_its_riccati_equation() {
        let mut filter = Kalman::new(Matrix1::new(100.0));
        for _ in 0..50 {
            let forecast = filter.forecast(|state| state[0]);
            filter.update(&forecast, 3.0 - forecast.mean, forecast.variance + 1.0);
            filter.advance(|_| {});
            filter.covariance[0] += 1.0;
        }
        assert!((filter.covariance[0] - (1.0 + 5f64.sqrt()) / 2.0).abs() < 1e-14);
        assert!((filter.mean[0] - 3.0).abs() < 1e-14);
    }
}
