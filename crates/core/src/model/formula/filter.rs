use super::notation::polynomial_in;
use crate::numeric::recursion;

/// (b₀ + b₁z + …) / (1 + a₁z + …), where z is the delay of one sample.
#[derive(Debug, Clone)]
pub struct Filter {
    /// Both have the same length, so that one loop serves.
    numerator: Vec<f64>,
    denominator: Vec<f64>,
}

impl Filter {
    /// `denominator` starts with its 1.
    pub fn new(numerator: &[f64], denominator: &[f64]) -> Self {
        let length = numerator.len().max(denominator.len());
        let padded = |values: &[f64]| [values, &vec![0.0; length - values.len()]].concat();
        Self { numerator: padded(numerator), denominator: padded(denominator) }
    }

    pub fn numerator(&self) -> &[f64] {
        &self.numerator
    }

    /// The denominator, without the zeros that pad it.
    pub fn denominator(&self) -> &[f64] {
        &self.denominator[..=self.denominator.iter().rposition(|a| *a != 0.0).unwrap_or(0)]
    }

    /// Whether its only pole is exactly 1, which no fit moves.
    pub fn is_integrator(&self) -> bool {
        self.denominator() == [1.0, -1.0]
    }

    /// Whether it is stable, by the Schur-Cohn test.
    pub fn is_stable(&self) -> bool {
        let mut a = self.denominator().to_vec();
        while let [_, .., reflection] = a[..] {
            if reflection.abs() >= 1.0 || reflection.is_nan() {
                return false;
            }
            let step_down = |i: usize| {
                (a[i] - reflection * a[a.len() - 1 - i]) / (1.0 - reflection * reflection)
            };
            a = (0..a.len() - 1).map(step_down).collect();
        }
        true
    }

    /// The numerator and the denominator, padded to one length.
    pub fn coefficients(&self) -> (&[f64], &[f64]) {
        (&self.numerator, &self.denominator)
    }

    /// The coefficients, lag by lag.
    pub fn coefficients_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        self.numerator.iter_mut().zip(&mut self.denominator).flat_map(|(b, a)| [b, a])
    }

    pub fn states(&self) -> usize {
        self.numerator.len() - 1
    }

    /// Adds the response to `sum`.
    pub fn advance(&self, state: &mut [f64], input: &[f64], sum: &mut [f64]) {
        let mut response = input.to_vec();
        recursion::filter(&self.numerator, &self.denominator, state, &mut response);
        sum.iter_mut().zip(response).for_each(|(sum, y)| *sum += y);
    }

    pub fn settle(&self, state: &mut [f64], x: f64) {
        let y = x * self.numerator.iter().sum::<f64>() / self.denominator.iter().sum::<f64>();
        let mut later = 0.0;
        for i in (0..state.len()).rev() {
            later += self.numerator[i + 1] * x - self.denominator[i + 1] * y;
            state[i] = if y.is_finite() { later } else { 0.0 };
        }
    }
}

impl std::fmt::Display for Filter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const MOST_TERMS: usize = 12;
        if self.numerator.iter().filter(|b| **b != 0.0).count() > MOST_TERMS {
            return write!(f, "(filter of {} lags)", self.numerator.len());
        }
        let in_delays = |coefficients: &[f64]| {
            polynomial_in("q", (0..).map(|lag| -lag).zip(coefficients.iter().copied()))
        };
        write!(f, "{} / {}", in_delays(&self.numerator), in_delays(&self.denominator))
    }
}
